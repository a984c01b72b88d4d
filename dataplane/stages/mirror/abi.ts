import { egressDrop } from '../../abi/core.ts';
import { enumeration, struct } from '../../abi/declare.ts';

/** The counters from `sent` on are an egress's counters, which interface_transmit() updates. */
export const counter = enumeration('mirror_counter', ['copied', 'sent', 'sentBytes', ...egressDrop.members]);

export const settings = struct('mirror_settings', {
  one_in: 'uint32_t',
  snap_length: 'uint32_t',
});

export const request = enumeration('mirror_request', [
  /** Returns the number of copies that the Tx thread has not sent yet. */
  'countQueued',
  /** Leaves the transmitting to a thread of the stage. This must come before the first packet. */
  'startTxThread',
]);
