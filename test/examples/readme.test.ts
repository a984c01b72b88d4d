import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { readFrames, writePcap } from '../support/packets/pcap.ts';
import { sampleFrames } from '../support/packets/sample-capture.ts';
import { scratchFolder } from '../support/scratch.ts';
import { readmeBlock, saveReadmeManifest } from '../support/run/readme.ts';
import { tcpdumpSelects } from '../support/packets/tcpdump.ts';

test("the README's capture commands work as written, and keep the sample's web and ARP frames", () => {
  // This folder stands in for a checkout in which hack/demo has written its sample capture.
  const cwd = scratchFolder();
  symlinkSync(resolve('hack'), join(cwd, 'hack'));
  mkdirSync(join(cwd, 'build/demo'), { recursive: true });
  const sample = writePcap(join(cwd, 'build/demo/sample.pcap'), sampleFrames());
  saveReadmeManifest(cwd);

  execFileSync('bash', ['-ec', readmeBlock('evpipe run -f edge.yaml')], { cwd, stdio: 'pipe' });

  const hex = (frames: Buffer[]) => frames.map((frame) => frame.toString('hex')).sort();
  const expected = tcpdumpSelects(sample, 'tcp port 80 or tcp port 443 or arp').map(({ bytes }) => bytes);
  expect(expected).toHaveLength(5000);
  expect(hex(readFrames(join(cwd, 'out.pcap')))).toEqual(hex(expected));
});
