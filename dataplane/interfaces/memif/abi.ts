import { MAX_SOCKET_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';

export const settings = struct('memif_settings', {
  /** The path of a file, or "@" and an abstract name. */
  socket: text(MAX_SOCKET_LENGTH + 1),
  id: 'uint32_t',
  is_server: 'bool',
});
