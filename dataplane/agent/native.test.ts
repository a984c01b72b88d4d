import koffi from 'koffi';
import { expect, test } from 'vitest';
import { structs } from './abi.ts';
import { DataplaneError } from './errors.ts';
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
  const create = () => native().stageCreate('unheard', Buffer.alloc(0), 0, 0, 1, null, null);
  expect(create).toThrow(DataplaneError);
  expect(create).toThrow('no stage kind unheard');
  expect(() => native().stageCreate('work', Buffer.alloc(3), 3, 0, 1, null, null)).toThrow(
    "cannot keep 3 bytes as a stage's 8 bytes",
  );
});
