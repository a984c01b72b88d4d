import { MAX_PATH_LENGTH } from '../../../crds/interfaces.ts';
import { bytesForCharacters, struct, text } from '../../abi/declare.ts';

export const PATH_BYTES = bytesForCharacters(MAX_PATH_LENGTH);

/** A path is empty if the interface has no such file, and "-" for standard input or output. */
export const settings = struct('pcap_settings', {
  read_path: text(PATH_BYTES),
  write_path: text(PATH_BYTES),
  loop: 'bool',
});
