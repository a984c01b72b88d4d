import koffi from 'koffi';
import { expect, test } from 'vitest';
import { structs } from './abi.ts';
import { DataplaneError } from '../errors.ts';
import { native } from './native.ts';

test('koffi lays out every struct as the compiler did', () => {
  const compiled = native().layout().trim().split('\n');
  const assumed = Object.entries(structs).flatMap(([name, members]) => [
    `${name} ${koffi.sizeof(name)}`,
    ...Object.keys(members).map((member) => `${name}.${member} ${koffi.offsetof(name, member)}`),
  ]);
  expect(assumed).toEqual(compiled);
});

test("a failure in the library is thrown with the library's words", () => {
  const find = () => native().kindFind('unheard');
  expect(find).toThrow(DataplaneError);
  expect(find).toThrow('no stage kind unheard');
  const shape = { drop_reasons: 0, counters: 0, shards: 1 };
  expect(() => native().stageCreate(native().kindFind('work'), shape, Buffer.alloc(3), 3, null, null)).toThrow(
    'a stage needs 8 bytes of settings, and got 3',
  );
});
