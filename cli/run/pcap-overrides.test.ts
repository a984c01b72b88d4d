import { expect, test } from 'vitest';
import { withPcapOverrides } from './pcap-overrides.ts';

const wan = { name: 'wan', mtu: 1400, afPacket: { device: 'wan0' } };
const file = { name: 'file', pcap: { read: 'old.pcap', write: 'kept.pcap', loop: true } };
const captures = (files: Record<string, string>) => new Map(Object.entries(files));

test('a capture replaces the kind of the named interface, and keeps its MTU', () => {
  expect(
    withPcapOverrides([wan, file], { read: captures({ wan: 'a' }), write: captures({ wan: 'b' }) }, ['wan']),
  ).toEqual([{ name: 'wan', mtu: 1400, pcap: { read: 'a', write: 'b', loop: false } }, file]);
});

test("the other direction keeps the manifest's file, and a --read file does not loop", () => {
  const [read] = withPcapOverrides([file], { read: captures({ file: 'new.pcap' }) }, ['file']);
  expect(read.pcap).toEqual({ read: 'new.pcap', write: 'kept.pcap', loop: false });
  const [written] = withPcapOverrides([file], { write: captures({ file: 'new.pcap' }) }, ['file']);
  expect(written.pcap).toEqual({ read: 'old.pcap', write: 'new.pcap', loop: true });
});

test('one direction of a two-way pair of Pipelines can be run alone', () => {
  const lan = { name: 'lan', afPacket: { device: 'lan0' } };
  const options = { read: captures({ wan: 'a' }), write: captures({ lan: 'b' }) };
  expect(withPcapOverrides([wan, lan], options, ['wan', 'lan']).map(({ pcap }) => pcap)).toMatchObject([
    { read: 'a', write: '/dev/null' },
    { read: '/dev/null', write: 'b' },
  ]);
});

test('--write on an ingress is rejected without a --read', () => {
  expect(() => withPcapOverrides([wan], { write: captures({ wan: 'b' }) }, ['wan'])).toThrow('add --read wan=FILE');
});

test('an unknown interface gets a suggestion', () => {
  expect(() => withPcapOverrides([wan, file], { read: captures({ WAN: 'a' }) }, [])).toThrow('did you mean "wan"?');
});
