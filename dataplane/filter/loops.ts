import { binaryOp, jumpTarget, op, scratchWords, type Instruction } from './bpf.ts';
import { FilterError } from './libpcap.ts';

/** This allows far more extension headers than any real packet has. */
const MAX_ITERATIONS = 1024;
const scratchOps = new Set<number>([op.loadScratch, op.loadXScratch, op.store, op.storeX]);

const statement = (code: number, k: number): Instruction => ({ code, jt: 0, jf: 0, k });
const jump = (from: number, to: number): Instruction => statement(op.jump, (to - from - 1) >>> 0);
const jumpsBack = ({ code, k }: Instruction): boolean => code === op.jump && (k | 0) < 0;

function twoFreeScratchWords(instructions: Instruction[]): [number, number] {
  const used = new Set(instructions.filter(({ code }) => scratchOps.has(code)).map(({ k }) => k));
  const [first, second] = Array.from({ length: scratchWords }, (_, word) => word).filter((word) => !used.has(word));
  if (first === undefined || second === undefined)
    throw new FilterError('the expression is too complex to use protochain: use proto instead');
  return [first, second];
}

/**
 * `protochain` compiles to a loop, and a crafted authentication header can make that loop endless. This function routes
 * each backward jump through an iteration counter, so that such a frame fails to match and cannot hang a worker.
 */
export function boundLoops(instructions: Instruction[]): Instruction[] {
  if (!instructions.some(jumpsBack)) return instructions;
  const [iterations, savedA] = twoFreeScratchWords(instructions);
  const body = [statement(op.loadConstant, 0), statement(op.store, iterations), ...instructions];
  const counters: Instruction[] = [];
  const redirected = body.map((instruction, index) => {
    if (!jumpsBack(instruction)) return instruction;
    const counterStart = body.length + counters.length;
    counters.push(
      statement(op.store, savedA),
      statement(op.loadScratch, iterations),
      statement(binaryOp.add, 1),
      statement(op.store, iterations),
      { code: binaryOp.jumpIfGreater, jt: 2, jf: 0, k: MAX_ITERATIONS },
      statement(op.loadScratch, savedA),
    );
    counters.push(jump(body.length + counters.length, jumpTarget(index, instruction)), statement(op.returnConstant, 0));
    return jump(index, counterStart);
  });
  return [...redirected, ...counters];
}
