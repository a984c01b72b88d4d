import { binaryOp, jumpTarget, op, scratchWords, type Instruction } from './bpf.ts';
import { FilterError } from './libpcap.ts';

/** Far more extension headers than any real packet has. */
const mostTurns = 1024;
const scratchOps = new Set<number>([op.loadScratch, op.loadXScratch, op.store, op.storeX]);

const statement = (code: number, k: number): Instruction => ({ code, jt: 0, jf: 0, k });
const jump = (from: number, to: number): Instruction => statement(op.jump, (to - from - 1) >>> 0);
const jumpsBack = ({ code, k }: Instruction): boolean => code === op.jump && (k | 0) < 0;

function twoFreeScratchWords(instructions: Instruction[]): [number, number] {
  const used = new Set(instructions.filter(({ code }) => scratchOps.has(code)).map(({ k }) => k));
  const [first, second] = Array.from({ length: scratchWords }, (_, word) => word).filter((word) => !used.has(word));
  if (first === undefined || second === undefined) throw new FilterError('too complex for protochain: use proto');
  return [first, second];
}

/**
 * `protochain` compiles to a loop, which an authentication header can send back to itself for ever. This leads each
 * backward jump through a counter, so that such a frame does not match, where it would have stopped a worker.
 */
export function boundLoops(instructions: Instruction[]): Instruction[] {
  if (!instructions.some(jumpsBack)) return instructions;
  const [turns, savedA] = twoFreeScratchWords(instructions);
  const body = [statement(op.loadConstant, 0), statement(op.store, turns), ...instructions];
  const counters: Instruction[] = [];
  const redirected = body.map((instruction, index) => {
    if (!jumpsBack(instruction)) return instruction;
    const counterStart = body.length + counters.length;
    counters.push(
      statement(op.store, savedA),
      statement(op.loadScratch, turns),
      statement(binaryOp.add, 1),
      statement(op.store, turns),
      { code: binaryOp.jumpIfGreater, jt: 2, jf: 0, k: mostTurns },
      statement(op.loadScratch, savedA),
    );
    counters.push(jump(body.length + counters.length, jumpTarget(index, instruction)), statement(op.returnConstant, 0));
    return jump(index, counterStart);
  });
  return [...redirected, ...counters];
}
