import { MAX_DEVARGS_LENGTH } from '../../../crds/interfaces.ts';
import { bytesForCharacters, struct, text } from '../../abi/declare.ts';
import { queueSettings } from '../../abi/queues.ts';

export const settings = struct('vdev_settings', {
  name: text(MAX_DEVARGS_LENGTH + 1),
  args: text(bytesForCharacters(MAX_DEVARGS_LENGTH)),
  /** With 0, the port keeps its driver's default. */
  mtu: 'uint16_t',
  queues: queueSettings,
});
