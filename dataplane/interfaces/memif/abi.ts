import { MAX_SOCKET_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';

/** As a client, evpipe allocates the shared memory. Unless the spec says otherwise, each direction has this many slots. */
export const MEMIF_CLIENT_SLOTS = 1024;
/** The size of the buffer that a client allocates for each slot. */
export const MEMIF_CLIENT_BUFFER_BYTES = 2048;
/**
 * The distance between a client's buffers. With a power of two, the first bytes of all frames would compete for the same
 * few sets of the CPU's caches.
 */
export const MEMIF_CLIENT_BUFFER_STRIDE = MEMIF_CLIENT_BUFFER_BYTES + 64;

export const settings = struct('memif_settings', {
  /** The path of a file, or "@" and an abstract name. */
  socket: text(MAX_SOCKET_LENGTH + 1),
  id: 'uint32_t',
  /** The most rings in each direction. */
  queues: 'uint16_t',
  /** The slots in each of a client's rings. With 0, the rings of a direction share MEMIF_CLIENT_SLOTS. */
  rx_slots: 'uint16_t',
  tx_slots: 'uint16_t',
  is_server: 'bool',
  /** A peer with fewer rings than `queues` is refused. */
  needs_all_queues: 'bool',
});
