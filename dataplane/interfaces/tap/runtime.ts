import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import { toQueueSettings } from '../queues.ts';
import * as abi from './abi.ts';

export default {
  // In a pod the device outlives the dataplane, so that the programs that use it need not notice a restart.
  encode: ({ device }, context) =>
    abi.settings.encode({ device, mtu: context.mtu, persistent: context.isPod, queues: toQueueSettings(context) }),
} satisfies InterfaceRuntime<InterfaceSettings<'tap'>>;
