import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';
import { planEthdevQueues } from '../queues.ts';

/** The arguments that name the files of DPDK's net_pcap driver. */
const PCAP_FILES = { read: /(?<=,rx_pcap=)[^,]+/g, write: /(?<=,tx_pcap=)[^,]+/g };
/**
 * The drivers whose Tx queues are independent of their Rx queues, and hold no mbufs. Others pair their queues, so a Tx
 * queue beyond the Rx queues would fail to start (net_tap), or lead to a ring that nothing reads (net_ring, net_memif).
 */
const UNPAIRED_DRIVERS = /^(net|eth)_(null|pcap)/;

/** Splits `net_pcap0,rx_pcap=a.pcap` into the device's name and its driver's arguments. */
export function splitDevargs(devargs: string): { name: string; args: string } {
  const [name = '', ...args] = devargs.split(',');
  return { name, args: args.join() };
}

export default {
  traits({ args, receiveQueues }, request) {
    const { queues, ringBuffers } = planEthdevQueues(request, request.queues ?? receiveQueues);
    const txCount = request.queues ?? (UNPAIRED_DRIVERS.test(args) ? request.workers : receiveQueues);
    return {
      files: { read: args.match(PCAP_FILES.read) ?? [], write: args.match(PCAP_FILES.write) ?? [] },
      queues: { ...queues, txCount },
      ringBuffers,
    };
  },

  checkAgainst({ args }, earlier) {
    const { name } = splitDevargs(args);
    if (name !== splitDevargs(earlier.settings.args).name) return undefined;
    const message = `interface "${earlier.name}" already uses ${name}: give each interface a device of its own`;
    return { field: ['args'], message };
  },
} satisfies InterfaceKind<InterfaceSettings<'vdev'>>;
