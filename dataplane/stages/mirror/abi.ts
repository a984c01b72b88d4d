import { egressDrop } from '../../abi/core.ts';
import { enumeration, struct } from '../../abi/declare.ts';

/** The counters from `sent` on are an egress's counters, which interface_transmit() updates. */
export const counter = enumeration('mirror_counter', ['copied', 'sent', 'sentBytes', ...egressDrop.members]);

export const settings = struct('mirror_settings', {
  one_in: 'uint32_t',
  snap_length: 'uint32_t',
  /** The device has no live traffic to delay, so the control task may request `waitForRoom`. */
  may_wait: 'bool',
});

export const request = enumeration('mirror_request', [
  /** Returns the number of mbufs that unsent copies hold. */
  'countQueued',
  /** Makes workers wait for room in the queue instead of dropping copies. The target must never block. */
  'waitForRoom',
]);
