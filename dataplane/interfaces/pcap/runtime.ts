import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceRuntime } from '../../agent/kinds/interface-runtime.ts';
import * as abi from './abi.ts';

export default {
  encode: ({ read = '', write = '', loop }) => abi.settings.encode({ read_path: read, write_path: write, loop }),
} satisfies InterfaceRuntime<InterfaceSettings<'pcap'>>;
