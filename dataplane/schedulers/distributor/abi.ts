import { struct } from '../../abi/declare.ts';

/** The most events that may be inside the scheduler at once. */
export const EVENT_LIMIT = 16_384;
/** The number of distinct flow tags. Burst mode compares 16 bits of a tag, and sets the lowest bit itself. */
export const TAGS = 32_768;

export const settings = struct('distributor_settings', {
  /** Selects RTE_DIST_ALG_BURST instead of RTE_DIST_ALG_SINGLE. */
  burst_mode: 'bool',
});
