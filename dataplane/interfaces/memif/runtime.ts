import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import * as abi from './abi.ts';

export default {
  encode({ socket, id, role }, { queues }) {
    const { count, rxRingSize = 0, txRingSize = 0, isExact, isRxRingExact, isTxRingExact } = queues;
    // The planner's own ring sizes assume that the peer has every queue. With fewer, each ring gets a larger share.
    const sharesSlots = !isExact && !isRxRingExact && !isTxRingExact;
    return abi.settings.encode({
      socket,
      id,
      queues: count,
      rx_slots: sharesSlots ? 0 : rxRingSize,
      tx_slots: sharesSlots ? 0 : txRingSize,
      is_server: role === 'server',
      needs_all_queues: isExact,
    });
  },
} satisfies InterfaceRuntime<InterfaceSettings<'memif'>>;
