import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import { MiB } from '../../../crds/units.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';

/** An allowance for a driver's rings and tables, whose size differs from driver to driver. */
const DRIVER_BYTES = 8 * MiB;

/** Multus records each network's PCI device in this annotation, which the agent reads through the downward API. */
const NETWORK_STATUS = {
  annotation: 'k8s.v1.cni.cncf.io/network-status',
  folder: '/etc/evpipe-pod',
  file: 'network-status',
};

const fieldRef = { fieldPath: `metadata.annotations['${NETWORK_STATUS.annotation}']` };
const networkStatusVolume = {
  volume: { name: 'evpipe-pod', downwardAPI: { items: [{ path: NETWORK_STATUS.file, fieldRef }] } },
  mountPath: NETWORK_STATUS.folder,
};

export default {
  traits: ({ resource, network }) => ({
    isLive: true,
    dpdkQueues: 2,
    driverBytes: DRIVER_BYTES,
    pod: {
      capabilities: ['IPC_LOCK'],
      resource,
      network,
      volume: networkStatusVolume,
      agentFlags: { '--network-status': `${NETWORK_STATUS.folder}/${NETWORK_STATUS.file}` },
      waitsForDevice: true,
    },
  }),

  checkAgainst({ resource, network }, { name, settings: earlier }) {
    const field = ['network'];
    if (network !== undefined && network === earlier.network) {
      return {
        field,
        message: `interface "${name}" already uses network ${network}: give each interface its own network`,
      };
    }
    if (resource !== earlier.resource || (network !== undefined && earlier.network !== undefined)) return undefined;
    const message = `interface "${name}" also takes a ${resource}, and only a network tells two such devices apart: give each interface a network`;
    return { field, message };
  },
} satisfies InterfaceKind<InterfaceSettings<'pci'>>;
