import type { InterfaceSettings } from '../../../crds/interfaces.ts';
import { MiB } from '../../../crds/units.ts';
import type { InterfaceKind } from '../../plan/kinds/interface-kind.ts';
import { planEthdevQueues } from '../queues.ts';

/** An allowance for a driver's rings and tables, whose size differs from driver to driver. */
const DRIVER_BYTES = 8 * MiB;
/** An allowance for the descriptors of each pair of queues after the first. */
const DRIVER_BYTES_PER_QUEUE = MiB / 2;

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
  traits({ resource, network }, request) {
    const count = request.queues ?? request.workers;
    return {
      isLive: true,
      ...planEthdevQueues(request, count),
      driverBytes: DRIVER_BYTES + (count - 1) * DRIVER_BYTES_PER_QUEUE,
      pod: {
        capabilities: ['IPC_LOCK'],
        resource,
        network,
        volume: networkStatusVolume,
        agentFlags: { '--network-status': `${NETWORK_STATUS.folder}/${NETWORK_STATUS.file}` },
        waitsForDevice: true,
      },
    };
  },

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
