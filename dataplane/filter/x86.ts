/*
 * A JIT compiler from classic BPF to x86-64.
 *
 * evpipe does not use rte_bpf, because a filter must select exactly what tcpdump selects. On DPDK 22.11.11, five of 21
 * tcpdump expressions failed after rte_bpf_convert(): it refused one, and four crashed or matched the wrong packets.
 * For example, `tcp[tcpflags] & (tcp-syn|tcp-fin) != 0` crashed DPDK's JIT, and DPDK's interpreter matched 636 packets
 * of a capture in which libpcap matches 390. rte_bpf_convert() also needs a running EAL, which the operator and
 * `evpipe check` do not have. libpcap's own interpreter is correct but 2 to 5 times slower than this code (see
 * bench/filter), so it serves as the fallback and as the reference in x86.test.ts.
 *
 * The output is a function with the System V calling convention, which core/filter/filter.h calls as
 *
 *     int verdict(const uint8_t *frame, uint32_t wire_length, uint32_t readable_bytes);
 *
 * A is eax and X is ecx. The frame stays in rdi and its wire length in esi; r8 holds the readable bytes and rdx is a
 * temporary. The function calls nothing, so the scratch words fit in the red zone below the stack pointer.
 */
import { FILTER_MATCHED, FILTER_OUT_OF_BYTES, FILTER_REJECTED } from './abi.ts';
import { binaryOp, fromX, jumpTarget, op, type Instruction } from './bpf.ts';

/** An instruction's index, or one of the two shared exits. */
type Label = number | 'reject' | 'outOfBytes';
/** A byte, or the 32-bit distance to a label. */
type Piece = number | { to: Label };

const u32 = (value: number): number[] => [0, 8, 16, 24].map((shift) => (value >>> shift) & 0xff);

const condition = { below: 0x2, atLeast: 0x3, equal: 0x4, notEqual: 0x5, above: 0x7 } as const;
const negated = (code: number): number => code ^ 1;
const jumpIf = (code: number, to: Label): Piece[] => [0x0f, 0x80 | code, { to }];
const jump = (to: Label): Piece[] => [0xe9, { to }];

const returnValue = (value: number): Piece[] => [0xb8, ...u32(value), 0xc3]; // mov eax, value; ret
const prologue = [
  ...[0xf3, 0x0f, 0x1e, 0xfa], // endbr64
  ...[0x41, 0x89, 0xd0], // mov r8d, edx
  ...[0x31, 0xc0, 0x31, 0xc9], // xor eax, eax; xor ecx, ecx
];

/** No frame is this long, and smaller offsets fit a signed displacement. */
const unreachableOffset = 2 ** 30;

const loads = {
  4: { opcode: [0x8b], toHostOrder: [0x0f, 0xc8] }, // mov; bswap eax
  2: { opcode: [0x0f, 0xb7], toHostOrder: [0x66, 0xc1, 0xc0, 0x08] }, // movzx; rol ax, 8
  1: { opcode: [0x0f, 0xb6], toHostOrder: [] }, // movzx
};

function requireBytes(count: number): Piece[] {
  if (count >= unreachableOffset) return jump('reject');
  return [0x41, 0x81, 0xf8, ...u32(count), ...jumpIf(condition.below, 'outOfBytes')]; // cmp r8d, count
}

function loadAbsolute(size: keyof typeof loads, offset: number): Piece[] {
  const { opcode, toHostOrder } = loads[size];
  return [...requireBytes(offset + size), ...opcode, 0x87, ...u32(offset), ...toHostOrder]; // eax, [rdi + offset]
}

function loadIndexed(size: keyof typeof loads, offset: number): Piece[] {
  if (offset >= unreachableOffset) return jump('reject');
  const { opcode, toHostOrder } = loads[size];
  return [
    ...[0x48, 0x8d, 0x91, ...u32(offset + size)], // lea rdx, [rcx + offset + size], in 64 bits so that it cannot wrap
    ...[0x4c, 0x39, 0xc2, ...jumpIf(condition.above, 'outOfBytes')], // cmp rdx, r8
    ...[...opcode, 0x44, 0x17, 0x100 - size, ...toHostOrder], // eax, [rdi + rdx - size]
  ];
}

const scratch = (opcode: number, register: 'eax' | 'ecx', word: number): Piece[] => [
  ...[opcode, register === 'eax' ? 0x44 : 0x4c, 0x24, 0xc0 + 4 * word], // register, [rsp - 64 + 4 * word]
];

const takeRemainder = [0x89, 0xd0]; // mov eax, edx
const divideByConstant = (k: number): Piece[] => [0x41, 0xb9, ...u32(k), 0x31, 0xd2, 0x41, 0xf7, 0xf1]; // div r9d
const divideByX = [0x85, 0xc9, ...jumpIf(condition.equal, 'reject'), 0x31, 0xd2, 0xf7, 0xf1]; // test ecx, ecx; div ecx
/** In BPF, a shift by 32 or more gives 0, whereas the CPU takes the count modulo 32. */
const clearIfXAbove31 = [0x83, 0xf9, 0x20, 0x19, 0xd2, 0x21, 0xd0]; // cmp ecx, 32; sbb edx, edx; and eax, edx

const statements: Record<number, ((k: number) => Piece[]) | undefined> = {
  [op.loadConstant]: (k) => [0xb8, ...u32(k)],
  [op.loadWord]: (k) => loadAbsolute(4, k),
  [op.loadHalf]: (k) => loadAbsolute(2, k),
  [op.loadByte]: (k) => loadAbsolute(1, k),
  [op.loadWordIndexed]: (k) => loadIndexed(4, k),
  [op.loadHalfIndexed]: (k) => loadIndexed(2, k),
  [op.loadByteIndexed]: (k) => loadIndexed(1, k),
  [op.loadScratch]: (k) => scratch(0x8b, 'eax', k),
  [op.loadLength]: () => [0x89, 0xf0],
  [op.loadXConstant]: (k) => [0xb9, ...u32(k)],
  [op.loadXScratch]: (k) => scratch(0x8b, 'ecx', k),
  [op.loadXLength]: () => [0x89, 0xf1],
  // movzx ecx, byte [rdi + k]; and ecx, 15; shl ecx, 2
  [op.loadXHeaderLength]: (k) => [...requireBytes(k + 1), 0x0f, 0xb6, 0x8f, ...u32(k), 0x83, 0xe1, 15, 0xc1, 0xe1, 2],
  [op.store]: (k) => scratch(0x89, 'eax', k),
  [op.storeX]: (k) => scratch(0x89, 'ecx', k),
  [op.negate]: () => [0xf7, 0xd8],
  [op.returnConstant]: (k) => returnValue(k === 0 ? FILTER_REJECTED : FILTER_MATCHED),
  [op.copyAToX]: () => [0x89, 0xc1],
  [op.copyXToA]: () => [0x89, 0xc8],
  [binaryOp.add]: (k) => [0x05, ...u32(k)],
  [binaryOp.subtract]: (k) => [0x2d, ...u32(k)],
  [binaryOp.multiply]: (k) => [0x69, 0xc0, ...u32(k)],
  [binaryOp.divide]: divideByConstant,
  [binaryOp.modulo]: (k) => [...divideByConstant(k), ...takeRemainder],
  [binaryOp.or]: (k) => [0x0d, ...u32(k)],
  [binaryOp.and]: (k) => [0x25, ...u32(k)],
  [binaryOp.xor]: (k) => [0x35, ...u32(k)],
  [binaryOp.shiftLeft]: (k) => [0xc1, 0xe0, k & 31],
  [binaryOp.shiftRight]: (k) => [0xc1, 0xe8, k & 31],
  [binaryOp.add | fromX]: () => [0x01, 0xc8],
  [binaryOp.subtract | fromX]: () => [0x29, 0xc8],
  [binaryOp.multiply | fromX]: () => [0x0f, 0xaf, 0xc1],
  [binaryOp.divide | fromX]: () => divideByX,
  [binaryOp.modulo | fromX]: () => [...divideByX, ...takeRemainder],
  [binaryOp.or | fromX]: () => [0x09, 0xc8],
  [binaryOp.and | fromX]: () => [0x21, 0xc8],
  [binaryOp.xor | fromX]: () => [0x31, 0xc8],
  [binaryOp.shiftLeft | fromX]: () => [0xd3, 0xe0, ...clearIfXAbove31],
  [binaryOp.shiftRight | fromX]: () => [0xd3, 0xe8, ...clearIfXAbove31],
};

const compare = { withConstant: 0x3d, withX: 0x39 };
const branches: Record<number, { withConstant: number; withX: number; takenIf: number } | undefined> = {
  [binaryOp.jumpIfEqual]: { ...compare, takenIf: condition.equal },
  [binaryOp.jumpIfGreater]: { ...compare, takenIf: condition.above },
  [binaryOp.jumpIfAtLeast]: { ...compare, takenIf: condition.atLeast },
  [binaryOp.jumpIfAnySet]: { withConstant: 0xa9, withX: 0x85, takenIf: condition.notEqual }, // test
};

function translateInstruction(instruction: Instruction, index: number): Piece[] | undefined {
  const { code, jt, jf, k } = instruction;
  if (code === op.jump) return jump(jumpTarget(index, instruction));
  const branch = branches[code & ~fromX];
  if (!branch) return statements[code]?.(k);
  const test = code & fromX ? [branch.withX, 0xc8] : [branch.withConstant, ...u32(k)];
  if (jt === 0) return [...test, ...jumpIf(negated(branch.takenIf), index + 1 + jf)];
  return [...test, ...jumpIf(branch.takenIf, index + 1 + jt), ...(jf === 0 ? [] : jump(index + 1 + jf))];
}

function link(blocks: Map<Label, Piece[]>): Buffer {
  const bytes = [...prologue];
  const addresses = new Map<Label, number>();
  const jumps: { end: number; to: Label }[] = [];
  for (const [label, pieces] of blocks) {
    addresses.set(label, bytes.length);
    for (const piece of pieces) {
      if (typeof piece === 'number') bytes.push(piece);
      else jumps.push({ end: bytes.push(...u32(0)), to: piece.to });
    }
  }
  const code = Buffer.from(bytes);
  for (const { end, to } of jumps) {
    const address = addresses.get(to);
    if (address === undefined) throw new RangeError(`a filter jumps to instruction ${to}, which it does not have`);
    code.writeInt32LE(address - end, end - 4);
  }
  return code;
}

/** Returns no code for a program with an unknown opcode, so that the interpreter runs that program. */
export function translateToX86(instructions: Instruction[]): Buffer {
  const blocks = new Map<Label, Piece[]>();
  for (const [index, instruction] of instructions.entries()) {
    const pieces = translateInstruction(instruction, index);
    if (!pieces) return Buffer.alloc(0);
    blocks.set(index, pieces);
  }
  return link(blocks.set('reject', returnValue(FILTER_REJECTED)).set('outOfBytes', returnValue(FILTER_OUT_OF_BYTES)));
}
