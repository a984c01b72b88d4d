import { expect, test } from 'vitest';
import { shortNumber } from '../bars.ts';
import { clip, plain } from '../terminal.ts';
import { ratesBetween, totalRates } from './rates.ts';
import { fit } from './terminal-display.ts';
import { LiveView } from './view.ts';

/** A reading after this many seconds of steady traffic. An older agent reports no bytes and no busy time. */
function reading(seconds: number, isOld = false) {
  const [count, newer] = [(rate: number) => rate * seconds, (rate: number) => (isOld ? undefined : rate * seconds)];
  const traffic = { received: count(2000), receivedBytes: newer(250_000), transmitted: count(1500), dropped: {} };
  const stages = { pick: { packets: count(2000), bytes: newer(250_000) } };
  const web = { ...traffic, created: 0, dropped: { 'pick/filtered': count(500) }, stages };
  const workers = [0.25, 1].map((load) => ({ packets: count(1000), busySeconds: newer(load) }));
  return { at: seconds * 1000, report: { seconds, pipelines: { web }, interfaces: { wan: traffic }, workers } };
}

test('the view has rates, shares and load, and a dash for what an agent does not count', () => {
  const [rates, old] = [false, true].map((isOld) => ratesBetween(reading(10, isOld), reading(12, isOld)));
  const view = new LiveView(plain);
  expect(view.pipelines(totalRates([rates, rates]).pipelines)).toEqual([
    'PIPELINE        PACKETS/S  BITS/S   SHARE',
    'web                 4.00k   4.00M',
    '  pick              4.00k   4.00M    100%  ████████████████████',
    '    ✗ filtered      1.00k           25.0%  █████',
    '  transmitted       3.00k       -   75.0%  ███████████████',
  ]);
  expect(
    view.nodes([
      { node: 'new', rates },
      { node: 'old', rates: old },
    ]),
  ).toEqual([
    'NODE    IN/S   OUT/S  DROPS/S    LOAD  WORKERS',
    'new    2.00k   1.50k      500   62.5%  ▃█',
    'old    2.00k   1.50k      500       -',
  ]);
});

test('a counter reset does not give a negative rate', () => {
  expect(ratesBetween({ ...reading(50), at: 0 }, reading(1)).pipelines.web.received).toBe(2000);
});

test('numbers keep three digits, and a small rate is not rounded to zero', () => {
  expect([0, 0.2, 999.4, 999.6, 12_345, 2.5e9].map(shortNumber)).toEqual(['0', '<1', '999', '1.00k', '12.3k', '2.50G']);
});

test('a small terminal truncates the longest block, and a clipped line still resets its colours', () => {
  expect(fit([['a', 'b'], [], [...'123456789']], 7, 80)).toEqual(['a', 'b', '', '1', '2', '3', '… and 6 more lines']);
  expect(clip('ab\u001b[31mcdef\u001b[39mgh', 5)).toBe('ab\u001b[31mcd\u001b[39m…');
});
