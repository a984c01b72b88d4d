import { encodeInstructions, type Instruction } from './bpf.ts';
import { FilterError, pcapCompile } from './libpcap.ts';
import { boundLoops } from './loops.ts';
import { screen } from './screen.ts';
import { translateToX86 } from './x86.ts';

/** `program` is what `filter_create` takes. */
export type CompiledFilter = { ok: true; program: Buffer; instructions: number } | { ok: false; message: string };

const cacheSize = 512;
/** Least recently used first. The operator plans every Pipeline of a device again when one of them changes. */
const cache = new Map<string, CompiledFilter>();

/** The number of instructions, the instructions, then their translation. */
function pack(instructions: Instruction[]): Buffer {
  const count = Buffer.alloc(4);
  count.writeUInt32LE(instructions.length);
  return Buffer.concat([count, encodeInstructions(instructions), translateToX86(instructions)]);
}

function compileAfresh(expression: string): CompiledFilter {
  try {
    // As tcpdump does. It shows in the result: the optimiser removes loads that could fail on a short frame.
    const compiled = pcapCompile(screen(expression), { optimise: true });
    if (typeof compiled === 'string') return { ok: false, message: compiled };
    const instructions = boundLoops(compiled);
    return { ok: true, program: pack(instructions), instructions: instructions.length };
  } catch (error) {
    if (error instanceof FilterError) return { ok: false, message: error.message };
    throw error;
  }
}

/** Compiles a tcpdump expression for Ethernet frames. It needs libpcap, and neither DPDK nor the network. */
export function compileFilter(expression: string): CompiledFilter {
  const compiled = cache.get(expression) ?? compileAfresh(expression);
  cache.delete(expression);
  cache.set(expression, compiled);
  const [oldest] = cache.keys();
  if (cache.size > cacheSize && oldest !== undefined) cache.delete(oldest);
  return compiled;
}
