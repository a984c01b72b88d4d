import koffi, { type KoffiFunc, type LibraryHandle } from 'koffi';
import * as abi from './abi.ts';
import type { Instruction } from './bpf.ts';

/** The expression cannot be used; the message is for the person who wrote it. */
export class FilterError extends Error {}

interface BpfProgram {
  length: number;
  instructions: bigint | null;
}

interface Compiler {
  compile: (program: BpfProgram, expression: string, optimise: boolean) => boolean;
  lastError: () => string;
  free: (program: BpfProgram) => void;
}

const ethernet = 1;
const snapLength = 262_144;
/** tcpdump assumes this netmask for a capture file. Only `ip broadcast` depends on it. */
const netmask = 0;

/** The library's soname is libpcap.so.0.8 on Debian, and libpcap.so.1 on most other systems. */
export function loadLibpcap(): LibraryHandle {
  for (const name of ['libpcap.so.0.8', 'libpcap.so.1']) {
    try {
      return koffi.load(name);
    } catch {
      continue;
    }
  }
  throw new FilterError('filters need libpcap, which is not installed: run `apt-get install libpcap0.8`');
}

function openCompiler(): Compiler {
  const library = loadLibpcap();
  const programPointer = koffi.pointer(koffi.struct({ length: 'uint32_t', instructions: 'void *' }));
  const openDead = library.func('void *pcap_open_dead(int, int)') as KoffiFunc<(link: number, snap: number) => bigint>;
  const getError = library.func('const char *pcap_geterr(void *)') as KoffiFunc<(pcap: bigint) => string>;
  const compile = library.func('pcap_compile', 'int', ['void *', koffi.out(programPointer), 'str', 'int', 'uint32_t']);
  const handle = openDead(ethernet, snapLength);
  return {
    compile: (program, expression, optimise) => compile(handle, program, expression, Number(optimise), netmask) === 0,
    lastError: () => getError(handle),
    free: library.func('pcap_freecode', 'void', [programPointer]),
  };
}

let compiler: Compiler | undefined;

/**
 * Compiles for Ethernet, and returns libpcap's error message if that fails.
 * libpcap looks host names up in DNS, so a user's text must pass `validate` first.
 */
export function pcapCompile(expression: string, { optimise }: { optimise: boolean }): Instruction[] | string {
  compiler ??= openCompiler();
  const program: BpfProgram = { length: 0, instructions: null };
  if (!compiler.compile(program, expression, optimise)) return compiler.lastError();
  const bytes = koffi.decode(program.instructions, 'uint8_t', program.length * abi.instruction.bytes) as Uint8Array;
  compiler.free(program);
  return abi.instruction.decodeAll(Buffer.from(bytes));
}
