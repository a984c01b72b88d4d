import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import * as abi from './abi.ts';

export default {
  encode: ({ device }) => abi.settings.encode({ device }),
} satisfies InterfaceRuntime<InterfaceSettings<'afPacket'>>;
