import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import * as abi from './abi.ts';

export default {
  encode: ({ socket, id, role }, { queues: { count, isExact, rxRingSize = 0, txRingSize = 0, ringsMayGrow } }) =>
    abi.settings.encode({
      socket,
      id,
      queues: count,
      rx_slots: ringsMayGrow ? 0 : rxRingSize,
      tx_slots: ringsMayGrow ? 0 : txRingSize,
      is_server: role === 'server',
      needs_all_queues: isExact,
    }),
} satisfies InterfaceRuntime<InterfaceSettings<'memif'>>;
