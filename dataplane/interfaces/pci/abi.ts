import { struct, text } from '../../abi/declare.ts';
import { queueSettings } from '../../abi/queues.ts';

export const settings = struct('pci_settings', {
  /** EAL must have been started with this address in its allow list. */
  address: text(32),
  /** With 0, the port keeps its driver's default. */
  mtu: 'uint16_t',
  queues: queueSettings,
});
