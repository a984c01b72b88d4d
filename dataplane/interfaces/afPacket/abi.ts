import { MAX_DEVICE_NAME_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';
import { queueSettings } from '../../abi/queues.ts';

/** A slot of an Rx ring holds a header and a frame of the usual MTU. Longer frames come through the socket's queue. */
export const AF_PACKET_SLOT_BYTES = 2048;
/** The default size of an Rx ring. The queues that the planner chooses divide these slots among them. */
export const AF_PACKET_SLOTS = 4096;

export const settings = struct('af_packet_settings', {
  device: text(MAX_DEVICE_NAME_LENGTH + 1),
  queues: queueSettings,
});
