import { struct } from '../../abi/declare.ts';

/** The most events that may be inside the scheduler at once. */
export const EVENT_LIMIT = 16_384;

export const settings = struct('distributor_settings', {
  /** Selects RTE_DIST_ALG_BURST instead of RTE_DIST_ALG_SINGLE. */
  burst_mode: 'bool',
});
