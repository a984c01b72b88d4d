/** What the interface kinds with several queues have in common. */
import type { StructValue } from '../abi/declare.ts';
import type { queueSettings } from '../abi/queues.ts';
import type { InterfaceContext } from '../agent/kinds/interface-runtime.ts';
import type { InterfaceTraits, QueueRequest } from '../plan/interface-traits.ts';

const ETHDEV_RING_SIZE = 512;
/** An allowance for the mbufs that a driver holds outside its rings, such as those of a frame that is half received. */
const SPARE_BUFFERS = 1024;

/** The queues of a DPDK port that has `count` of each direction, and the mbufs that their rings can hold. */
export function planEthdevQueues(
  { rxRingSize = ETHDEV_RING_SIZE, txRingSize = ETHDEV_RING_SIZE }: QueueRequest,
  count: number,
): Required<Pick<InterfaceTraits, 'queues' | 'ringBuffers'>> {
  const ringBuffers = count * (rxRingSize + txRingSize) + SPARE_BUFFERS;
  return { queues: { count, rxRingSize, txRingSize }, ringBuffers };
}

/**
 * Sizes the rings of one direction, for a kind whose rings take the pod's memory. If the spec sets neither `queues` nor
 * the ring size, the queues divide one default ring among them, so that more workers need no more memory.
 */
export function planRings(
  { queues }: QueueRequest,
  count: number,
  givenSize: number | undefined,
  defaultSize: number,
): { size: number; totalFrames: number } {
  if (queues === undefined && givenSize === undefined)
    return { size: defaultSize / 2 ** Math.ceil(Math.log2(count)), totalFrames: defaultSize };
  const size = givenSize ?? defaultSize;
  return { size, totalFrames: count * size };
}

export function toQueueSettings({ queues }: InterfaceContext): StructValue<typeof queueSettings> {
  return {
    rx_count: queues.count,
    tx_count: queues.txCount ?? queues.count,
    rx_ring_size: queues.rxRingSize ?? 0,
    tx_ring_size: queues.txRingSize ?? 0,
    is_count_exact: queues.isExact,
    is_rx_ring_exact: queues.isRxRingExact,
    is_tx_ring_exact: queues.isTxRingExact,
  };
}
