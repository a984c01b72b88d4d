import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

/** The arguments that name the files of DPDK's net_pcap driver. */
const PCAP_FILES = { read: /(?<=,rx_pcap=)[^,]+/g, write: /(?<=,tx_pcap=)[^,]+/g };

/** Splits `net_pcap0,rx_pcap=a.pcap` into the device's name and its driver's arguments. */
export function splitDevargs(devargs: string): { name: string; args: string } {
  const [name = '', ...args] = devargs.split(',');
  return { name, args: args.join() };
}

export default {
  traits: ({ args, receiveQueues }) => ({
    files: { read: args.match(PCAP_FILES.read) ?? [], write: args.match(PCAP_FILES.write) ?? [] },
    dpdkQueues: receiveQueues + 1,
  }),

  checkAgainst({ args }, earlier) {
    const { name } = splitDevargs(args);
    if (name !== splitDevargs(earlier.settings.args).name) return undefined;
    const message = `interface "${earlier.name}" already uses ${name}: give each interface a device of its own`;
    return { field: ['args'], message };
  },
} satisfies InterfaceKind<InterfaceSettings<'vdev'>>;
