import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import * as abi from './abi.ts';
import { splitDevargs } from './plan.ts';

export default {
  encode: ({ args, receiveQueues }, { mtu }) =>
    abi.settings.encode({ ...splitDevargs(args), receive_queues: receiveQueues, mtu }),
} satisfies InterfaceRuntime<InterfaceSettings<'vdev'>>;
