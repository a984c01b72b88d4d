import type { StructValue } from '../abi/declare.ts';
import type * as abi from './abi.ts';

export type Instruction = StructValue<typeof abi.instruction>;

/** The opcodes that libpcap emits, besides the arithmetic and the conditional jumps. */
export const op = {
  loadConstant: 0x00,
  loadWord: 0x20,
  loadHalf: 0x28,
  loadByte: 0x30,
  loadWordIndexed: 0x40,
  loadHalfIndexed: 0x48,
  loadByteIndexed: 0x50,
  loadScratch: 0x60,
  loadLength: 0x80,
  loadXConstant: 0x01,
  loadXScratch: 0x61,
  loadXLength: 0x81,
  loadXHeaderLength: 0xb1,
  store: 0x02,
  storeX: 0x03,
  negate: 0x84,
  jump: 0x05,
  returnConstant: 0x06,
  copyAToX: 0x07,
  copyXToA: 0x87,
} as const;

/** These opcodes take `k` as their operand, or X when `fromX` is added. */
export const binaryOp = {
  add: 0x04,
  subtract: 0x14,
  multiply: 0x24,
  divide: 0x34,
  or: 0x44,
  and: 0x54,
  shiftLeft: 0x64,
  shiftRight: 0x74,
  modulo: 0x94,
  xor: 0xa4,
  jumpIfEqual: 0x15,
  jumpIfGreater: 0x25,
  jumpIfAtLeast: 0x35,
  jumpIfAnySet: 0x45,
} as const;
export const fromX = 0x08;

export const scratchWords = 16;

/** Only `op.jump` can go backwards: its `k` is signed. */
export function jumpTarget(index: number, { k }: Instruction): number {
  return index + 1 + (k | 0);
}
