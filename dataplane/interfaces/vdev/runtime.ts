import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import { toQueueSettings } from '../queues.ts';
import * as abi from './abi.ts';
import { splitDevargs } from './plan.ts';

export default {
  encode: ({ args }, context) =>
    abi.settings.encode({ ...splitDevargs(args), mtu: context.mtu, queues: toQueueSettings(context) }),
} satisfies InterfaceRuntime<InterfaceSettings<'vdev'>>;
