import { expect, test } from 'vitest';
import { array, dropReasons, enumeration, struct, text } from './declare.ts';

const inner = struct('inner', { small: 'uint8_t', large: 'uint64_t', name: text(4) });
const outer = struct('outer', { flag: 'bool', ports: array('uint16_t', 2), inner });
const value = { flag: true, ports: [80], inner: { small: 1, large: 2n ** 63n, name: 'abc' } };

test('a struct has the layout of C, with zeroes for padding and unused items', () => {
  expect(outer.encode(value).toString('hex')).toBe(
    ['0100' + '5000' + '00000000', '0100000000000000', '0000000000000080', '6162630000000000'].join(''),
  );
});

test('an array of structs decodes to what was encoded', () => {
  const bytes = inner.encodeAll([value.inner, { ...value.inner, small: 2 }]);
  expect(inner.decode(bytes, inner.bytes)).toEqual({ ...value.inner, small: 2 });
  expect(inner.decodeAll(bytes)).toEqual([value.inner, { ...value.inner, small: 2 }]);
  expect(() => inner.decode(bytes, inner.bytes + 1)).toThrow('too short for a struct inner');
});

test.each([
  ['outer.ports', { ports: [1, 2, 3] }],
  ['inner.name', { inner: { ...value.inner, name: 'éé' } }],
])('a value that does not fit %s is an error, and is not truncated', (member, change) => {
  expect(() => outer.encode({ ...value, ...change })).toThrow(`too long for ${member}`);
});

test('a member may be an array of structs, whose items are checked too', () => {
  const list = struct('list', { items: array(inner, 2) });
  expect(list.encode({ items: [value.inner] })).toEqual(Buffer.concat([inner.encode(value.inner)], list.bytes));
  expect(() => list.encode({ items: Array(3).fill(value.inner) })).toThrow('too long for list.items');
  expect(() => list.encode({ items: [{ ...value.inner, name: 'abcd' }] })).toThrow('too long for inner.name');
});

test('drop reasons count from 1, because verdict 0 passes a packet on', () => {
  expect(dropReasons('gate_drop', ['closed', 'tooLong']).of('closed')).toBe(1);
});

test("an enum's members count from 0", () => {
  expect(enumeration('colour', ['red', 'darkBlue']).of('darkBlue')).toBe(1);
});
