import { MAX_DEVICE_NAME_LENGTH } from '../../../crds/interfaces.ts';
import { struct, text } from '../../abi/declare.ts';
import { queueSettings } from '../../abi/queues.ts';

/** The size of a UMEM frame. */
export const AF_XDP_FRAME_BYTES = 4096;
/** The default size of an Rx ring. The queues that the planner chooses divide these frames among them. */
export const AF_XDP_RX_FRAMES = 2048;
/** The same for a Tx ring. */
export const AF_XDP_TX_FRAMES = 1024;

export const settings = struct('af_xdp_settings', { device: text(MAX_DEVICE_NAME_LENGTH + 1), queues: queueSettings });
