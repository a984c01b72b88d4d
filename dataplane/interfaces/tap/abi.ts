import { MAX_DEVICE_NAME_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';
import { queueSettings } from '../../abi/queues.ts';

export const settings = struct('tap_settings', {
  device: text(MAX_DEVICE_NAME_LENGTH + 1),
  /** With 0, the device keeps the kernel's default. */
  mtu: 'uint16_t',
  /** The device outlives the process. */
  persistent: 'bool',
  queues: queueSettings,
});
