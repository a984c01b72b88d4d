import { MAX_DEVICE_NAME_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';

/** The size of a UMEM frame. */
export const AF_XDP_FRAME_BYTES = 4096;
/** The UMEM frames for Rx, which are divided among the queues. */
export const AF_XDP_RX_FRAMES = 2048;
/** The UMEM frames for Tx, which all belong to the first queue. */
export const AF_XDP_TX_FRAMES = 1024;

export const settings = struct('af_xdp_settings', { device: text(MAX_DEVICE_NAME_LENGTH + 1) });
