import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import { toQueueSettings } from '../queues.ts';
import * as abi from './abi.ts';

export default {
  encode: ({ device }, context) => abi.settings.encode({ device, queues: toQueueSettings(context) }),
} satisfies InterfaceRuntime<InterfaceSettings<'afPacket'>>;
