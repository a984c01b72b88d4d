import { struct } from '../../abi/declare.ts';

/** The rules follow the settings. Each rule has a counter, and one more counts the packets that match no rule. */
export const settings = struct('classify_settings', { rule_count: 'uint32_t' });

/** The rule's compiled filter follows it without padding, so the next rule may be unaligned. */
export const rule = struct('classify_rule', { verdict: 'uint32_t', program_bytes: 'uint32_t' });
