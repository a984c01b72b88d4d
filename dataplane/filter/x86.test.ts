/** Runs translated programs on this CPU, and compares them with libpcap's interpreter. */
import fc from 'fast-check';
import koffi from 'koffi';
import { expect, test } from 'vitest';
import { expressions, variedFrames } from '../../test/support/packets/filter-cases.ts';
import { frame, protocols } from '../../test/support/packets/frames.ts';
import { instruction } from './abi.ts';
import { binaryOp, fromX, op, scratchWords, type Instruction } from './bpf.ts';
import { loadLibpcap, pcapCompile } from './libpcap.ts';
import { boundLoops } from './loops.ts';
import { translateToX86 } from './x86.ts';
import { SEED, sizeForRun } from '../../test/support/soak.ts';

const libc = koffi.load('libc.so.6');
const mmap = libc.func('uintptr_t mmap(void *, size_t, int, int, int, long)');
const mprotect = libc.func('int mprotect(uintptr_t, size_t, int)');
const memcpy = libc.func('void *memcpy(uintptr_t, const void *, size_t)');
const bpfFilter = loadLibpcap().func('uint32_t bpf_filter(const void *, const void *, uint32_t, uint32_t)');
const verdictFunction = koffi.proto('int verdict(uintptr_t, uint32_t, uint32_t)');

const AREA = 65_536;
const protection = { none: 0, readWriteExecute: 7 };
const PRIVATE_ANONYMOUS = 0x22;
/** The areas hold code, frames and a guard. Each frame ends at the guard, so reading one byte too far crashes. */
const code = BigInt(mmap(null, 3 * AREA, protection.readWriteExecute, PRIVATE_ANONYMOUS, -1, 0));
const guard = code + BigInt(2 * AREA);
mprotect(guard, AREA, protection.none);

function translated(program: Instruction[]) {
  const bytes = translateToX86(program);
  expect(bytes.length).toBeGreaterThan(0);
  const entry = memcpy(code, bytes, bytes.length);
  return (readable: Buffer, wireLength = readable.length): number => {
    const start = guard - BigInt(readable.length);
    memcpy(start, readable, readable.length);
    return koffi.call(entry, verdictFunction, start, wireLength, readable.length);
  };
}

function interpreted(program: Instruction[]) {
  const bytes = instruction.encodeAll(program);
  return (readable: Buffer, wireLength = readable.length): number =>
    bpfFilter(bytes, readable, wireLength, readable.length);
}

function compiled(expression: string, optimise = true) {
  const program = pcapCompile(expression, { optimise });
  if (typeof program === 'string') throw new Error(program);
  return program;
}

const statement = (opcode: number, k = 0): Instruction => ({ code: opcode, jt: 0, jf: 0, k });
const onX86 = test.runIf(process.arch === 'x64');

onX86.each(expressions)('the JIT agrees with libpcap on "%s", wherever a frame is truncated', (expression) => {
  const cuts = [0, 13, 14, 23, 24, 35, 36, 37, 38, 47, 48, 57, 58, 2048, Infinity];
  for (const optimise of [true, false]) {
    const program = compiled(expression, optimise);
    const [ours, theirs] = [translated(boundLoops(program)), interpreted(program)];
    const differing = variedFrames.flatMap((whole, index) =>
      cuts.flatMap((cut) => {
        const verdict = ours(whole.subarray(0, cut), whole.length);
        const sameWhenCut = (verdict === 1) === theirs(whole.subarray(0, cut), whole.length) > 0;
        // A verdict on the first buffer of a chain stands for the whole frame, unless it asks for more bytes.
        const standsForWhole = verdict === -1 || (verdict === 1) === theirs(whole) > 0;
        return sameWhenCut && standsForWhole ? [] : [{ index, cut }];
      }),
    );
    expect(differing).toEqual([]);
  }
});

const word = fc.oneof(
  fc.nat(40),
  fc.nat(2 ** 32 - 1),
  fc.constantFrom(31, 32, 33, 2 ** 30, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 4, 2 ** 32 - 1),
);
const SCRATCH_OPS: number[] = [op.loadScratch, op.loadXScratch, op.store, op.storeX];
const FRAME_OPS: number[] = [op.loadWord, op.loadHalf, op.loadByte, op.loadXHeaderLength];
const opcodes = [...Object.values(op), ...Object.values(binaryOp).flatMap((opcode) => [opcode, opcode | fromX])];

/** Limits `k` to what libpcap's compiler can emit for the opcode, and keeps most loads inside the frame. */
function legalOperand(opcode: number, k: number, jump: number) {
  if (SCRATCH_OPS.includes(opcode)) return k % scratchWords;
  if (opcode === binaryOp.shiftLeft || opcode === binaryOp.shiftRight) return k % 32;
  if (opcode === binaryOp.divide || opcode === binaryOp.modulo) return k || 1;
  if (FRAME_OPS.includes(opcode) && jump > 0) return k % 40;
  return opcode === op.jump ? jump : k;
}

const randomBody = fc
  .array(fc.tuple(fc.constantFrom(...opcodes), word, fc.nat(3), fc.nat(3)), { minLength: 1, maxLength: 12 })
  .map((steps) =>
    steps.map(([opcode, k, jt, jf], index) => {
      const left = steps.length - 1 - index;
      return {
        code: opcode,
        jt: Math.min(jt, left),
        jf: Math.min(jf, left),
        k: legalOperand(opcode, k, Math.min(jt, left)),
      };
    }),
  );

onX86('the JIT leaves the same value in A as the interpreter, after any instructions', () => {
  const RETURN_A = 0x16;
  const bytes = fc.uint8Array({ minLength: 36, maxLength: 72 }).map((array) => Buffer.from(array));
  const fillScratch = Array.from({ length: scratchWords }, (_, index) => [
    statement(op.loadConstant, index),
    statement(op.store, index),
  ]).flat();
  fc.assert(
    fc.property(randomBody, word, word, bytes, word, (body, a, x, readable, wireLength) => {
      const start = [...fillScratch, statement(op.loadConstant, a), statement(op.loadXConstant, x), ...body];
      const k = interpreted([...start, statement(RETURN_A)])(readable, wireLength);
      const check = { code: binaryOp.jumpIfEqual, jt: 0, jf: 1, k };
      const program = [...start, check, statement(op.returnConstant, 1), statement(op.returnConstant, 0)];
      return (translated(program)(readable, wireLength) === 1) === interpreted(program)(readable, wireLength) > 0;
    }),
    { numRuns: sizeForRun({ ordinary: 5000, soak: 200_000 }), seed: SEED },
  );
});

onX86('protochain terminates on a frame whose header chain loops', () => {
  const circular = frame({ source: '2001:db8::1', protocol: protocols.ah, payload: Buffer.alloc(64) });
  // libpcap takes an authentication header's length as the next one's offset, so this one points at itself.
  circular.set([protocols.ah, 8], 54);
  const program = boundLoops(compiled('ip6 protochain 6'));
  expect(translated(program)(circular)).toBe(0);
  expect(interpreted(program)(circular)).toBe(0);
});

test('the JIT leaves a program with an unknown opcode to the interpreter', () => {
  expect(translateToX86([statement(0xff), statement(op.returnConstant, 1)])).toHaveLength(0);
});
