import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

const TUN_DEVICE = '/dev/net/tun';
/** The kernel allocates a frame only when it is queued, so a long ring reserves no memory. */
const RING_SIZE = 4096;

export default {
  traits: ({ device }, { workers, queues = workers, rxRingSize = RING_SIZE }) => ({
    isLive: true,
    kernelDevice: device,
    queues: { count: queues, rxRingSize },
    pod: {
      capabilities: ['NET_ADMIN'],
      volume: {
        volume: { name: 'evpipe-tun', hostPath: { path: TUN_DEVICE, type: 'CharDevice' } },
        mountPath: TUN_DEVICE,
      },
    },
  }),
} satisfies InterfaceKind<InterfaceSettings<'tap'>>;
