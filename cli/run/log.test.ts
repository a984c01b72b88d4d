import { expect, test } from 'vitest';
import { plain } from '../terminal.ts';
import { formatEntry } from './log.ts';

test('an entry is one line, with each line of its error below it and no control characters', () => {
  const entry = {
    level: 'error',
    msg: 'refused',
    cpus: [0, 1],
    file: 'a\u001b[2J',
    error: 'a.yaml:1:1: x\na.yaml:2:1: y',
  };
  expect(formatEntry(JSON.stringify(entry), plain)).toBe(
    'error: refused cpus=[0,1] file=a\\u001b[2J\n  a.yaml:1:1: x\n  a.yaml:2:1: y\n',
  );
});
