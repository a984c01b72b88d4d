/** The queue settings that the interface kinds with several queues embed in their own settings. */
import { struct } from './declare.ts';

export const queueSettings = struct('queue_settings', {
  /** The most Rx queues. */
  rx_count: 'uint16_t',
  /** The most Tx queues. */
  tx_count: 'uint16_t',
  /** How many frames each Rx queue holds. */
  rx_ring_size: 'uint16_t',
  /** How many frames each Tx queue holds, or 0 if the kind has no Tx ring. */
  tx_ring_size: 'uint16_t',
  /** The spec set `queues`, so it is an error if the device has fewer. */
  is_count_exact: 'bool',
  /** The spec set `rxRingSize`. */
  is_rx_ring_exact: 'bool',
  /** The spec set `txRingSize`. */
  is_tx_ring_exact: 'bool',
});
