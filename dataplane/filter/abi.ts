import { struct } from '../abi/declare.ts';

/** The JIT-compiled code returns this if it needs a byte beyond the readable ones. */
export const FILTER_OUT_OF_BYTES = -1;
export const FILTER_REJECTED = 0;
export const FILTER_MATCHED = 1;

/**
 * A compiled filter is this header, then the instructions, and then the x86-64 code up to the end. The code is absent
 * if only the interpreter can run the program.
 */
export const header = struct('filter_header', { instruction_count: 'uint32_t' });

/** One instruction of classic BPF, in the layout that libpcap uses. Jumps count from the next instruction. */
export const instruction = struct('filter_instruction', {
  code: 'uint16_t',
  jt: 'uint8_t',
  jf: 'uint8_t',
  k: 'uint32_t',
});
