import { expect, test } from 'vitest';
import { DataplaneError } from '../errors.ts';
import { native } from './native.ts';

test("a failure in the library is thrown with the library's words", () => {
  const find = () => native().kindFind('unheard');
  expect(find).toThrow(DataplaneError);
  expect(find).toThrow('no stage kind unheard');
  const shape = { drop_reasons: 0, counters: 0, shards: 1 };
  expect(() => native().stageCreate(native().kindFind('work'), shape, Buffer.alloc(3), 3, null, null)).toThrow(
    'a stage needs 8 bytes of settings, and got 3',
  );
});
