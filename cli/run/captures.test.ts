import { expect, test } from 'vitest';
import { withCaptures } from './captures.ts';

const wan = { name: 'wan', mtu: 1400, afPacket: { device: 'wan0' } };
const file = { name: 'file', pcap: { read: 'old.pcap', write: 'kept.pcap', loop: true } };
const captures = (files: Record<string, string>) => new Map(Object.entries(files));

test('a capture replaces the kind of the named interface, and keeps its MTU', () => {
  expect(withCaptures([wan, file], { read: captures({ wan: 'a' }), write: captures({ wan: 'b' }) }, ['wan'])).toEqual([
    { name: 'wan', mtu: 1400, pcap: { read: 'a', write: 'b', loop: false } },
    file,
  ]);
});

test("the other direction keeps the manifest's capture, and only the manifest's loops", () => {
  const [read] = withCaptures([file], { read: captures({ file: 'new.pcap' }) }, ['file']);
  expect(read.pcap).toEqual({ read: 'new.pcap', write: 'kept.pcap', loop: false });
  const [written] = withCaptures([file], { write: captures({ file: 'new.pcap' }) }, ['file']);
  expect(written.pcap).toEqual({ read: 'old.pcap', write: 'new.pcap', loop: true });
});

test('Pipelines in both directions can be tried in one', () => {
  const lan = { name: 'lan', afPacket: { device: 'lan0' } };
  const options = { read: captures({ wan: 'a' }), write: captures({ lan: 'b' }) };
  expect(withCaptures([wan, lan], options, ['wan', 'lan']).map(({ pcap }) => pcap)).toMatchObject([
    { read: 'a', write: '/dev/null' },
    { read: '/dev/null', write: 'b' },
  ]);
});

test('--write alone cannot silence an ingress', () => {
  expect(() => withCaptures([wan], { write: captures({ wan: 'b' }) }, ['wan'])).toThrow('add --read wan=FILE');
});

test('an unknown interface gets a suggestion', () => {
  expect(() => withCaptures([wan, file], { read: captures({ WAN: 'a' }) }, [])).toThrow('did you mean "wan"?');
});
