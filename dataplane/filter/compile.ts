import * as abi from './abi.ts';
import type { Instruction } from './bpf.ts';
import { FilterError, pcapCompile } from './libpcap.ts';
import { boundLoops } from './loops.ts';
import { validate } from './validate.ts';
import { translateToX86 } from './x86.ts';

/** `program` is what `filter_create` takes. */
export type CompiledFilter = { ok: true; program: Buffer; instructions: number } | { ok: false; message: string };

const CACHE_SIZE = 512;
/** This LRU cache exists because the operator plans every Pipeline of a device again when one of them changes. */
const cache = new Map<string, CompiledFilter>();

function pack(instructions: Instruction[]): Buffer {
  return Buffer.concat([
    abi.header.encode({ instruction_count: instructions.length }),
    abi.instruction.encodeAll(instructions),
    translateToX86(instructions),
  ]);
}

function compileUncached(expression: string): CompiledFilter {
  try {
    // tcpdump optimises too, and results depend on it: the optimiser removes loads that could fail on a short frame.
    const compiled = pcapCompile(validate(expression), { optimise: true });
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
  const compiled = cache.get(expression) ?? compileUncached(expression);
  cache.delete(expression);
  cache.set(expression, compiled);
  const [oldest] = cache.keys();
  if (cache.size > CACHE_SIZE && oldest !== undefined) cache.delete(oldest);
  return compiled;
}
