import { MAX_DEVICE_NAME_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';

/** A slot of the Rx ring holds a header and a frame of the usual MTU. Longer frames come through the socket's queue. */
export const AF_PACKET_SLOT_BYTES = 2048;
export const AF_PACKET_SLOTS = 4096;
export const AF_PACKET_RING_BYTES = AF_PACKET_SLOTS * AF_PACKET_SLOT_BYTES;

export const settings = struct('af_packet_settings', { device: text(MAX_DEVICE_NAME_LENGTH + 1) });
