import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readFrames } from '../support/packets/pcap.ts';
import { tcpdumpSelects } from '../support/packets/tcpdump.ts';

const run = (command: string, ...args: string[]) => execFileSync(command, args, { stdio: 'pipe' });

/** Flows may overtake each other, so frames are compared as a set. */
const asSet = (frames: Buffer[]) => frames.map((frame) => frame.toString('hex')).sort();

const inSample = (expression: string) => tcpdumpSelects('build/demo/sample.pcap', expression).map(({ bytes }) => bytes);

test('every example is named by a test in this folder', () => {
  const tests = readdirSync(import.meta.dirname).map((name) => readFileSync(join(import.meta.dirname, name), 'utf8'));
  expect(readdirSync('examples').filter((name) => !tests.some((text) => text.includes(name)))).toEqual([]);
});

describe('hack/demo', () => {
  let printed: string;

  beforeAll(() => {
    rmSync('build/demo', { recursive: true, force: true });
    printed = run('hack/demo').toString();
  });

  test('dns-only.yaml passes exactly the frames that tcpdump selects as DNS', () => {
    const expected = inSample('udp port 53');
    expect(expected).toHaveLength(2000);
    expect(asSet(readFrames('build/demo/dns.pcap'))).toEqual(asSet(expected));
  });

  test('web-reflector.yaml returns the web frames with their MAC addresses swapped', () => {
    const turned = (frame: Buffer) => Buffer.concat([frame.subarray(6, 12), frame.subarray(0, 6), frame.subarray(12)]);
    const expected = inSample('tcp port 80 or tcp port 443').map(turned);
    expect(expected).toHaveLength(4000);
    expect(asSet(readFrames('build/demo/web.pcap'))).toEqual(asSet(expected));
  });

  test("ends with the generator's report for self-test.yaml", () => {
    expect(printed).toMatch(
      /^Generator load\n +sent +([1-9][\d,]*)\n +returned +\1\n +lost +0\n(.*\n){3} +latency: median/m,
    );
  });

  test('prints how many packets each filter dropped', () => {
    expect(printed).toMatch(/^(?=.*only-dns).*\b8,?000\b/m);
    expect(printed).toMatch(/^(?=.*only-web).*\b6,?000\b/m);
  });
});

test('self-test.yaml moves packets with no input, and loses none', () => {
  const args = ['run', '-f', 'examples/self-test.yaml', '--duration', '1s', '-o', 'json'];
  const { received, transmitted } = JSON.parse(run('node', 'cli/main.ts', ...args).toString()).pipelines['self-test'];
  expect(received).toBeGreaterThan(0);
  expect(transmitted).toBe(received);
});
