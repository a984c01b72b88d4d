import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import * as abi from './abi.ts';

export default {
  encode: ({ socket, id, role }) => abi.settings.encode({ socket, id, is_server: role === 'server' }),
} satisfies InterfaceRuntime<InterfaceSettings<'memif'>>;
