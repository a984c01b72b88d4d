/** Measures `route` beside DPDK's l3fwd, on the same capture and the same routes. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ealArguments, evpipe, measure, writeManifest, type Figures } from './programs.ts';
import { ipv4Frame } from './frames.ts';
import { internetRoutes } from './rule-sets.ts';
import type { Fixture } from './fixture.ts';

const EXAMPLES = '/usr/share/dpdk/examples';
/** l3fwd's table holds at most 1024 routes. */
const ROUTES = 1000;

/** Builds l3fwd, once, without its demand for checksum offload, which net_pcap refuses. Returns its folder. */
function buildL3fwd(fixture: Fixture): string {
  const folder = join(fixture.folder, 'l3fwd');
  if (existsSync(folder)) return folder;
  for (const name of ['l3fwd', 'common']) cpSync(join(EXAMPLES, name), join(fixture.folder, name), { recursive: true });
  const main = join(folder, 'main.c');
  const source = readFileSync(main, 'utf8');
  const relaxed = source.replace('.offloads = RTE_ETH_RX_OFFLOAD_CHECKSUM,', '');
  if (relaxed === source) throw new Error(`${EXAMPLES}/l3fwd does not ask for checksum offload in the expected way`);
  writeFileSync(main, relaxed);
  execFileSync('make', ['--silent', '-C', folder], { stdio: ['ignore', 'ignore', 'inherit'] });
  return folder;
}

/** l3fwd has one next hop for each port, so all routes share one. Its rate is that of the faster of its two tables. */
export async function l3fwd(fixture: Fixture, seconds: number): Promise<Figures> {
  const folder = buildL3fwd(fixture);
  const { prefixes, flows } = internetRoutes(ROUTES);
  const port = fixture.portOf(flows.map((flow) => ipv4Frame(flow)));
  const rateOf = async (command: string[]): Promise<number> =>
    (await measure(fixture, { cpus: 1, command }, seconds)).rate;

  const rules = join(folder, 'routes.cfg');
  writeFileSync(rules, prefixes.map((prefix) => `R${prefix.includes('/') ? prefix : `${prefix}/32`} 0\n`).join(''));
  const example = [
    ...[join(folder, 'build/l3fwd'), ...ealArguments(fixture, '0', port), '--'],
    ...['-p', '1', '--config=(0,0,0)', '--parse-ptype'],
    ...[`--rule_ipv4=${rules}`, `--rule_ipv6=${join(folder, 'lpm_default_v6.cfg')}`],
  ];
  const route = {
    nextHops: [{ name: 'peer', interface: 'port', mac: '02:00:00:00:00:00' }],
    routes: prefixes.map((prefix) => ({ prefix, via: 'peer' })),
  };
  const manifest = writeManifest(fixture, { stages: [{ name: 'forward', route }] }, port);

  const lpm = await rateOf([...example, '--lookup=lpm']);
  const ours = await rateOf(evpipe('run', '-f', manifest));
  const fib = await rateOf([...example, '--lookup=fib']);
  return { route: ours, l3fwd: Math.max(lpm, fib), lpm, fib };
}
