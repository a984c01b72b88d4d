/** Measures one TCP transfer between two network namespaces, through `afPacket` and through a Linux bridge. */
import { execFile, execFileSync, spawn, spawnSync, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { API_VERSION } from '../../crds/fields.ts';
import type { Fixture } from './fixture.ts';
import { evpipe, type Figures } from './programs.ts';

const TIMEOUT_MS = 120_000;
const [CLIENT = '', MIDDLE = '', SERVER = ''] = ['client', 'middle', 'server'].map(
  (role) => `evpipe-bench-${process.pid}-${role}`,
);
/** Each path has a veth pair from the middle to each host, and a subnet of its own. */
const SUBNETS = { bridge: '192.0.2', evpipe: '198.51.100' };
type Path = keyof typeof SUBNETS;

const inNamespace = (namespace: string, ...command: string[]): string[] => [
  ...['netns', 'exec', namespace, 'taskset', '-c', '0,1'],
  ...command,
];

function shell(namespace: string, script: string): void {
  execFileSync('ip', inNamespace(namespace, 'sh', '-ec', script), { stdio: ['ignore', 'ignore', 'inherit'] });
}

function connectHosts(): void {
  for (const [path, subnet] of Object.entries(SUBNETS)) {
    for (const [index, host] of [CLIENT, SERVER].entries()) {
      shell(MIDDLE, `ip link add ${path}${index} up type veth peer name ${path} netns ${host}`);
      shell(host, `ip address add ${subnet}.${index + 1}/24 dev ${path}; ip link set ${path} up`);
    }
  }
  shell(MIDDLE, 'ip link add br0 up type bridge; ip link set bridge0 master br0; ip link set bridge1 master br0');
}

function writeWireManifest({ folder, hugepages }: Fixture): string {
  const resource = (kind: string, name: string, spec: object): object => ({
    apiVersion: API_VERSION,
    kind,
    metadata: { name },
    spec,
  });
  const wire = (from: string, to: string): object =>
    resource('Pipeline', from, { device: 'bench', ingress: [{ interface: from }], egress: { interface: to } });
  const interfaces = ['evpipe0', 'evpipe1'].map((name) => ({ name, afPacket: { device: name } }));
  const device = resource('EventDevice', 'bench', { hugepages: { enabled: hugepages }, interfaces });
  const items = [device, wire('evpipe0', 'evpipe1'), wire('evpipe1', 'evpipe0')];
  const path = join(folder, 'veth.json');
  writeFileSync(path, JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
  return path;
}

/** Starts a program, adds it to `children`, and waits until its output includes `ready`. */
function start(children: ChildProcess[], args: string[], ready: string): Promise<void> {
  const child = spawn('ip', args, { timeout: TIMEOUT_MS });
  children.push(child);
  return new Promise((resolve, reject) => {
    let output = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        if ((output += String(chunk)).includes(ready)) resolve();
      });
    }
    child.on('close', () => {
      reject(new Error(`ip ${args.join(' ')} ended:\n${output}`));
    });
  });
}

async function bitsPerSecond(children: ChildProcess[], path: Path, seconds: number): Promise<number> {
  const address = `${SUBNETS[path]}.2`;
  const port = ['--port', String(5201 + children.length)];
  const server = ['iperf3', '--server', '--one-off', '--forceflush', '--bind', address, ...port];
  await start(children, inNamespace(SERVER, ...server), 'listening');
  // iperf3 takes only whole seconds.
  const client = ['iperf3', '--json', '--client', address, ...port, '--time', String(Math.ceil(seconds))];
  const { stdout } = await promisify(execFile)('ip', inNamespace(CLIENT, ...client), { timeout: TIMEOUT_MS });
  return (JSON.parse(stdout) as { end: { sum_received: { bits_per_second: number } } }).end.sum_received
    .bits_per_second;
}

/** Returns evpipe's share of the bridge's rate with veth's default offloads, without TSO, and with GRO in its place. */
export async function tcpOverVeth(fixture: Fixture, seconds: number): Promise<Figures> {
  if (process.getuid?.() !== 0 || ['iperf3', 'ethtool'].some((tool) => spawnSync(tool, ['--version']).error)) {
    console.error('TCP over veth is left out: run as root, after apt-get install iperf3 ethtool');
    return {};
  }
  const children: ChildProcess[] = [];
  const compare = async (): Promise<number> =>
    (await bitsPerSecond(children, 'evpipe', seconds)) / (await bitsPerSecond(children, 'bridge', seconds));
  try {
    for (const namespace of [CLIENT, MIDDLE, SERVER]) execFileSync('ip', ['netns', 'add', namespace]);
    connectHosts();
    await start(children, inNamespace(MIDDLE, ...evpipe('run', '-f', writeWireManifest(fixture))), '"running"');
    const withTso = await compare();
    for (const host of [CLIENT, SERVER]) shell(host, 'ethtool -K bridge tso off; ethtool -K evpipe tso off');
    const withoutTso = await compare();
    shell(MIDDLE, 'ethtool -K bridge0 gro on; ethtool -K evpipe0 gro on');
    return { withTso, withoutTso, withGro: await compare() };
  } finally {
    const running = children.filter((child) => child.kill());
    await Promise.all(running.map((child) => once(child, 'close')));
    for (const namespace of [CLIENT, MIDDLE, SERVER]) spawnSync('ip', ['netns', 'delete', namespace]);
  }
}
