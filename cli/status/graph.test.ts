import { expect, test } from 'vitest';
import { drawGraph } from './graph.ts';

/** Each word is a step's letter and then those of the steps that follow it. */
function draw(words: string) {
  const steps = words.split(' ').map(([id, ...next]) => ({ id, next }));
  return drawGraph(steps, ({ id }) => id).map(({ lines }) => lines);
}

test('branches fork, end and join', () => {
  expect(draw('ac bc cdef dx ey fx x y')).toEqual([
    'a',
    '│ b',
    '├─╯',
    'c',
    '├─┬─╮',
    'd │ │',
    '│ e │',
    '│ │ │',
    '│ y │',
    '│   f',
    '├───╯',
    'x',
  ]);
});

test('a loop, which the operator refuses, is drawn once', () => {
  expect(draw('ab bc cb')).toEqual(['a', '│', 'b', '│', 'c']);
});
