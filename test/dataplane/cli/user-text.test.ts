/** A user's text is never interpreted: not in DPDK's arguments, in metric labels or by a terminal. */
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventDevice, evpipe, pipeline, startRun, toYaml, writeManifest } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { framePipe } from '../../support/run/live-dataplane.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import { promtool } from '../../support/tools/prometheus.ts';

/** These control characters clear the screen in two ways, and reverse the text that follows. */
const CONTROLS = '\u001b[2J\u009b2J\u202e';
const SHOWN = String.raw`\u001b[2J\u009b2J\u202e`;
const ODD = `a, "b" \\n %s%n\n${CONTROLS}`;
const CONTROL_CHARACTER = /(?!\n)[\p{Cc}\p{Bidi_Control}]/u;

const through = (...stages: object[]) => ({ ingress: [{ interface: 'in' }], stages, egress: { interface: 'out' } });
const out = { name: 'out', discard: {} };

/** Writes a capture and a plug-in to a folder named ODD. The plug-in throws ODD as its message. */
function oddFiles() {
  const folder = join(scratchFolder(), ODD);
  mkdirSync(folder);
  const file = join(folder, 'stage.mjs');
  const process = `process(_, burst) { for (const packet of burst) throw new Error(${JSON.stringify(ODD)}); }`;
  writeFileSync(file, `export default { counters: ['toString'], dropReasons: ['valueOf'], ${process} };`);
  const read = writePcap(join(folder, 'in.pcap'), [frame()]);
  return { plugins: [{ name: 'odd', file }], interfaces: [{ name: 'in', pcap: { read } }, out] };
}

test('paths, filters and plug-in messages are escaped for the terminal, in every command and format', async () => {
  const stages = [
    { name: 'pick', filter: { expression: 'udp\r\nor\tether proto \\arp' } },
    { name: 'throws', plugin: { name: 'odd' } },
  ];
  const input = toYaml([eventDevice(oddFiles()), pipeline('test', through(...stages))]);
  const outputOf = async (...args: string[]) => {
    const { status, stdout, stderr } = await evpipe([...args, '-f', '-'], { input });
    expect(status, stderr).toBe(0);
    expect(stdout + stderr).not.toMatch(CONTROL_CHARACTER);
    return { stdout, stderr };
  };

  const text = await outputOf('run');
  expect(text.stdout).toContain(String.raw`a, "b" \n %s%n ${SHOWN}/in.pcap`);
  expect(text.stderr).toContain(`${SHOWN} (line 1)`);

  const json = await outputOf('run', '-o', 'json', '--log-format', 'json');
  expect(JSON.parse(json.stdout).pipelines.test.dropped).toEqual({ 'throws/exception': 1 });
  const entries = json.stderr.trim().split('\n');
  expect(entries.map((line) => JSON.parse(line).msg)).toContainEqual(expect.stringContaining(`${ODD} (line 1)`));

  const [{ device }] = JSON.parse((await outputOf('plan', '-o', 'json')).stdout).plans;
  expect(device.interfaces[0].pcap.read).toContain(ODD);
});

test("a vdev's arguments go to its driver alone, and come back in DPDK's errors as text", async () => {
  const folder = scratchFolder();
  const written = join(folder, 'a "b" \\ %n --help -m 0');
  const noCapture = join(folder, '%s%n\u001bc\u009b2J');
  writeFileSync(noCapture, 'This is no capture, as DPDK will say.');
  const interfaces = [
    { name: 'in', pcap: { read: writePcap(join(folder, 'in.pcap'), [frame()]) } },
    { name: 'out', vdev: { args: `net_pcap0,tx_pcap=${written}` } },
    { name: 'bad', vdev: { args: `net_pcap1,rx_pcap=${noCapture}` } },
  ];
  const { status, stderr } = await evpipe(['run', '-f', '-'], {
    input: toYaml([eventDevice({ interfaces }), pipeline('test', through())]),
  });
  expect(existsSync(written), stderr).toBe(true);
  expect(status).toBe(1);
  expect(stderr).toContain('DPDK cannot create net_pcap1');
  expect(stderr).toContain(String.raw`${folder}/%s%n\u001bc\u009b2J`);
  expect(stderr).not.toMatch(CONTROL_CHARACTER);
});

test('promtool reads labels made from rules, and names such as constructor are ordinary names', async () => {
  const rules = [
    { action: 'deny', source: '2001:db8::/32', protocol: 'tcp', destinationPorts: [80, '8000-8999'] },
    { action: 'allow', name: 'constructor' },
  ];
  const stages = [
    { name: 'constructor', acl: { rules } },
    { name: 'throws', plugin: { name: 'odd' } },
  ];
  const { plugins } = oddFiles();
  const pipe = framePipe();
  pipe.send([frame()]);
  const manifest = writeManifest(join(scratchFolder(), 'edge.yaml'), [
    eventDevice({
      plugins,
      interfaces: [{ name: 'in', pcap: { read: pipe.path } }, out, { name: 'constructor', discard: {} }],
    }),
    pipeline('constructor', through(...stages)),
  ]);
  const run = startRun(['-f', manifest, '--listen', '127.0.0.1:0']);
  const scrape = async () => (await run.get('/metrics')).text();
  await expect.poll(scrape).toContain('{pipeline="constructor",stage="throws",reason="exception"} 1\n');

  const metrics = await scrape();
  expect(promtool(['check', 'metrics'], metrics)).toBe('');
  expect(metrics).toContain('{pipeline="constructor",stage="constructor",name="constructor"} 1\n');
  expect(metrics).toContain('name="deny tcp from 2001:db8::/32 to port 80,8000-8999"} 0\n');
  expect(metrics).toContain('stage="throws",name="toString"} 0\n');
});
