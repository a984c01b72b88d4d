import { MAX_SOCKET_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';

/** As a client, evpipe allocates the shared memory. This is log2 of the most slots in each of its two rings. */
export const MEMIF_CLIENT_LOG2_SLOTS = 10;
/** The size of the buffer that a client allocates for each slot. */
export const MEMIF_CLIENT_BUFFER_BYTES = 2048;

export const settings = struct('memif_settings', {
  /** The path of a file, or "@" and an abstract name. */
  socket: text(MAX_SOCKET_LENGTH + 1),
  id: 'uint32_t',
  is_server: 'bool',
});
