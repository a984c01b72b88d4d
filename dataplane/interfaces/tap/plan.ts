import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

const TUN_DEVICE = '/dev/net/tun';

export default {
  traits: ({ device }) => ({
    isLive: true,
    kernelDevice: device,
    pod: {
      capabilities: ['NET_ADMIN'],
      volume: {
        volume: { name: 'evpipe-tun', hostPath: { path: TUN_DEVICE, type: 'CharDevice' } },
        mountPath: TUN_DEVICE,
      },
    },
  }),
} satisfies InterfaceKind<InterfaceSettings<'tap'>>;
