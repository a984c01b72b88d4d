import { linkSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';
import { checkPcapFiles } from './pcap-files.ts';

let at: (name: string) => string;

beforeEach(() => {
  const folder = scratchFolder();
  at = (name) => (name.startsWith('/') ? name : join(folder, name));
  for (const name of ['in.pcap', 'old.pcap', 'manifest.yaml']) writeFileSync(at(name), 'bytes');
  linkSync(at('in.pcap'), at('hard.pcap'));
  symlinkSync('in.pcap', at('soft.pcap'));
  symlinkSync('.', at('here'));
});

const checking =
  (read: string, ...writes: string[]) =>
  () =>
    checkPcapFiles(
      [
        ...writes.map((write, index) => ({ name: `out${index}`, pcap: { write: at(write), loop: false } })),
        { name: 'wan', pcap: { read: at(read), loop: false } },
      ],
      [at('manifest.yaml')],
    );

test('new files, old outputs and devices may be written', () => {
  expect(checking('in.pcap', 'new.pcap', 'old.pcap', '/dev/null', '/dev/null')).not.toThrow();
});

test.each(['in.pcap', 'hard.pcap', 'soft.pcap', 'here/in.pcap'])('the input cannot be written as %s', (name) => {
  expect(checking('in.pcap', name)).toThrow('for interface "out0", because interface "wan" reads it');
});

test('a manifest cannot be written', () => {
  expect(checking('in.pcap', 'manifest.yaml')).toThrow('because it is a manifest');
});

test('two interfaces cannot write one file, even a new one', () => {
  expect(checking('in.pcap', 'new.pcap', 'here/new.pcap')).toThrow('because interface "out0" writes it');
});

test("the files of DPDK's pcap driver count too", () => {
  const args = `net_pcap0,rx_pcap=${at('in.pcap')},tx_pcap=${at('soft.pcap')}`;
  expect(() => checkPcapFiles([{ name: 'v', vdev: { args, receiveQueues: 1 } }], [])).toThrow('"v" reads it');
});

test('a file that cannot be opened is named, with the cause', () => {
  expect(checking('absent.pcap')).toThrow('absent.pcap: cannot read it for interface "wan": no such file or directory');
  expect(checking('here')).toThrow('cannot read it for interface "wan": it is a folder');
  expect(checking('in.pcap', 'absent/out.pcap')).toThrow('cannot write it for interface "out0": no such file');
});
