import { struct } from '../../abi/declare.ts';

/** Each packet costs `cycles`, and up to `jitter` more at random. */
export const settings = struct('work_settings', { cycles: 'uint32_t', jitter: 'uint32_t' });
