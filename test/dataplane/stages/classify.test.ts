import { expect, test } from 'vitest';
import { inAnyOrder } from '../../support/run/replay.ts';
import { throughStages } from '../../support/run/stage-run.ts';
import { arpFrame, damagedFrames, randomFrames, realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { tcpdumpSelects } from '../../support/packets/tcpdump.ts';

test('the first rule that matches according to tcpdump decides where a frame goes', async () => {
  const frames = [...randomFrames(3000), arpFrame, ...realEthernetRecords()];
  const rules = [
    { name: 'dns', match: 'port 53', next: 'a' },
    { match: 'ip6', next: 'small' },
    { match: 'tcp port 22' },
    { match: 'tcp', next: 'small', priority: 0 },
    { match: 'arp or icmp', next: 'a' },
  ];
  const stages = [
    { name: 'sort', classify: { rules }, next: 'rest' },
    { name: 'small', schedule: 'ordered', filter: { expression: 'less 200' }, next: 'b' },
  ];
  const { input, records, counts } = await throughStages(frames, stages, {
    outputs: ['rest', 'a', 'b'],
    device: { workers: 2 },
  });

  const wins = rules.map(({ match }, index) =>
    [`(${match})`, ...rules.slice(0, index).map((earlier) => `not (${earlier.match})`)].join(' and '),
  );
  const none = `not (${rules.map(({ match }) => `(${match})`).join(' or ')})`;
  const selected = (expression: string) => inAnyOrder(tcpdumpSelects(input, expression));
  expect(inAnyOrder(records.a)).toEqual(selected(`(${wins[0]}) or (${wins[4]})`));
  expect(inAnyOrder(records.b)).toEqual(selected(`less 200 and ((${wins[1]}) or (${wins[3]}))`));
  expect(inAnyOrder(records.rest)).toEqual(selected(`(${wins[2]}) or (${none})`));
  const names = ['dns', 'rule-1', 'rule-2', 'rule-3', 'rule-4', 'default'];
  expect(counts.stages.sort.counters).toEqual(
    Object.fromEntries([...wins, none].map((expression, index) => [names[index], selected(expression).length])),
  );
});

test('damaged frames are classified as tcpdump classifies them', async () => {
  const rules = [{ match: 'tcp port 80 or udp', next: 'picked' }];
  const stages = [{ name: 'sort', classify: { rules } }];
  const { input, records } = await throughStages(damagedFrames(randomFrames(12)), stages, {
    outputs: ['rest', 'picked'],
  });
  expect(records.picked.length).toBeGreaterThan(0);
  expect(records.picked).toEqual(tcpdumpSelects(input, rules[0].match));
});
