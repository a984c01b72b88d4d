import { expect, test } from 'vitest';
import { assignFlows, type Target } from './rendezvous.ts';

const targets = Array.from({ length: 16 }, (_, index) => ({ interface: `ids-${index}`, weight: 1 + (index % 5) ** 2 }));
const namesOf = (list: Target[], down?: string) =>
  Array.from(
    assignFlows(list, (name) => name !== down),
    (index) => list[index].interface,
  );
const usual = namesOf(targets);

test('each target has its share of the flow ids', () => {
  const whole = targets.reduce((sum, { weight }) => sum + weight, 0);
  for (const { interface: name, weight } of targets)
    expect(usual.filter((each) => each === name).length / usual.length).toBeCloseTo(weight / whole, 2);
});

test('removal and a link that is down move the same ids, which are only those of that target', () => {
  const removed = namesOf(targets.toSpliced(3, 1).toReversed());
  expect(removed.join()).toBe(namesOf(targets, 'ids-3').join());
  expect(new Set(usual.filter((name, id) => name !== removed[id]))).toEqual(new Set(['ids-3']));
});

test('a higher weight moves ids only to that target', () => {
  const raised = namesOf(targets.with(3, { interface: 'ids-3', weight: 50 }));
  expect(new Set(raised.filter((name, id) => name !== usual[id]))).toEqual(new Set(['ids-3']));
});
