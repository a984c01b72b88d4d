import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventDevice, pipeline, writeManifest } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import { sampleFrames } from '../../support/packets/sample-capture.ts';
import { startInTerminal } from '../../support/run/terminal.ts';

test('on a terminal, run shows live rates and progress, and leaves only its log and report', async () => {
  const folder = scratchFolder();
  const read = writePcap(join(folder, 'in.pcap'), sampleFrames());
  const interfaces = [
    { name: 'wan', pcap: { read } },
    { name: 'lan', discard: {} },
  ];
  const stages = [{ name: 'slow', work: { cycles: 10_000_000 } }];
  const manifest = writeManifest(join(folder, 'edge.yaml'), [
    eventDevice({ hugepages: { enabled: false }, tuning: { eventLimit: 128 }, interfaces }),
    pipeline('web', { ingress: [{ interface: 'wan' }], stages, egress: { interface: 'lan' } }),
  ]);
  const terminal = startInTerminal(['run', '-f', manifest]);

  const progress = () => Number(/([\d.]+)% +\d+:\d\d left +wan reads/.exec(terminal.text())?.[1] ?? 0);
  await expect.poll(progress).toBeGreaterThan(0);
  await expect.poll(progress).toBeGreaterThan(progress());
  expect(terminal.text()).toMatch(/^info: running.*\nPIPELINE.*\nweb .*\n {2}slow /);
  terminal.press('C-c');
  await expect.poll(terminal.text).toMatch(/exit 0$/);
  expect(terminal.text()).toMatch(/^info: running.*\n.*info: draining.*\nPipeline web\n/);
  expect(terminal.text()).not.toContain('PACKETS/S');
});
