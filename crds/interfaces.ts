import { z } from 'zod';
import { exactlyOneOf, localName, withRule } from './fields.ts';
import { MAX_WORKERS } from './stages.ts';
import { trafficSpec } from './traffic.ts';

export const MAX_PATH_LENGTH = 4096;
export const MAX_DEVICE_NAME_LENGTH = 15;
export const MAX_SOCKET_LENGTH = 107;
export const MAX_DEVARGS_LENGTH = 4096;

const filePath = z
  .string()
  .min(1)
  .max(MAX_PATH_LENGTH)
  .regex(/^[^\0]*$/, 'remove the NUL character');

const pcapFiles = z.strictObject({
  read: filePath.optional().describe('The pcap or pcapng file to receive packets from.'),
  write: filePath.optional().describe('The pcap file to write transmitted packets to. An existing file is replaced.'),
  loop: z.boolean().default(false).describe('Replays the `read` file from its start each time that it ends.'),
});

const pcap = withRule(
  withRule(pcapFiles, {
    cel: 'has(self.read) || has(self.write)',
    holds: ({ read, write }) => read !== undefined || write !== undefined,
    message: 'give read, write or both',
  }),
  {
    cel: '!self.__loop__ || has(self.read)',
    holds: ({ loop, read }) => !loop || read !== undefined,
    message: 'loop needs a capture in read',
  },
);

const deviceName = z
  .string()
  .max(MAX_DEVICE_NAME_LENGTH)
  .regex(/^[A-Za-z0-9_][-A-Za-z0-9_.]*$/, 'give a network interface name, such as eth0');

const existingDevice = deviceName.describe('The name of the kernel interface, as `ip link` shows it.');

/** The defaults match those of DPDK's net_memif. */
const memif = z.strictObject({
  role: z
    .enum(['server', 'client'])
    .default('server')
    .describe('Whether the dataplane listens or connects. The peer takes the other role.'),
  socket: z
    .string()
    .max(MAX_SOCKET_LENGTH)
    .regex(
      /^(@[-A-Za-z0-9_./]+|(\/\.?[-A-Za-z0-9_][-A-Za-z0-9_.]*){2,})$/,
      'give a file in a folder, such as /run/memif/app.sock, or @ and an abstract name',
    )
    .default('@/run/memif.sock')
    .describe(
      "The control socket. Give a file's path, and all of the pod's containers share its folder; or give @ and an abstract socket name.",
    ),
  id: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .default(0)
    .describe('Distinguishes the interfaces that share one socket. The peer must use the same id.'),
});

const pci = z.strictObject({
  resource: z
    .string()
    .max(317)
    .regex(
      /^[a-z0-9]([-a-z0-9.]*[a-z0-9])?\/[A-Za-z0-9]([-A-Za-z0-9_.]*[A-Za-z0-9])?$/,
      "give a device plugin's resource, such as intel.com/sriov_dpdk",
    )
    .describe("The device plugin's resource, such as intel.com/sriov_dpdk. The pod requests one for this interface."),
  network: z
    .string()
    .max(317)
    .regex(
      /^([a-z0-9]([-a-z0-9]*[a-z0-9])?\/)?[a-z0-9]([-a-z0-9.]*[a-z0-9])?$/,
      "give a NetworkAttachmentDefinition's NAME or NAMESPACE/NAME",
    )
    .optional()
    .describe(
      'The Multus network, as NAME or NAMESPACE/NAME, that the pod joins with this device. ' +
        'This is required when the pod has several devices of the same resource.',
    ),
});

/** The only list of interface kinds. Each has a folder of the same name under dataplane/interfaces. */
export const interfaceKinds = {
  pcap: pcap.describe(
    'Reads and writes capture files. A full Pipeline slows the reading down, and no packet is dropped.',
  ),
  afPacket: z
    .strictObject({ device: existingDevice })
    .describe(
      "Uses a kernel interface through an AF_PACKET socket. The interface may be the pod's, the host's or one from Multus.",
    ),
  afXdp: z
    .strictObject({ device: existingDevice })
    .describe(
      "Uses a kernel interface through AF_XDP, which takes frames before the kernel's network stack sees them.",
    ),
  tap: z
    .strictObject({
      device: deviceName.describe('The name of the tap device. The device is created if it does not exist.'),
    })
    .describe('Uses a tap device, through which any program in the pod can exchange packets with the dataplane.'),
  memif: memif.describe(
    'Exchanges packets with a DPDK or VPP program through shared memory. Either side may start first, and may restart.',
  ),
  pci: pci.describe(
    'Uses a NIC or a virtual function that a device plugin gives to the pod. The device must be bound to vfio-pci.',
  ),
  generator: trafficSpec.describe(
    'Generates test traffic. Packets that a Pipeline transmits to this interface are checked against those that it generated.',
  ),
  discard: z.strictObject({}).describe('Counts and frees the packets that are transmitted to this interface.'),
  vdev: z
    .strictObject({
      args: z
        .string()
        .max(MAX_DEVARGS_LENGTH)
        .regex(
          /^(net|eth)_[A-Za-z0-9_]+(,[^\0\n]*)?$/,
          'start with a DPDK network driver and a number, such as net_null0',
        )
        .describe('The devargs that DPDK takes after --vdev, such as net_pcap0,rx_pcap=a.pcap,infinite_rx=1.'),
      receiveQueues: z
        .int()
        .min(1)
        .max(16)
        .default(1)
        .describe("How many Rx queues to poll, unless the interface's `queues` is set."),
    })
    .describe('Uses any other DPDK virtual device.'),
};

const ringSize = z.int().min(64).max(16384).optional();

export const interfaceSpec = exactlyOneOf(
  z.strictObject({
    name: localName.describe('The name by which Pipelines refer to this interface.'),
    mtu: z
      .int()
      .min(68)
      .max(65535)
      .optional()
      .describe(
        'The longest payload to transmit. Longer frames are dropped as tooLong. If absent, only the device limits the length.',
      ),
    queues: z
      .int()
      .min(1)
      .max(MAX_WORKERS)
      .optional()
      .describe(
        'How many Rx queues, and as many Tx queues, to use. If absent, each worker gets one of each, as far as the device allows.',
      ),
    rxRingSize: ringSize.describe('How many frames each Rx queue holds, as a power of two. The kind has a default.'),
    txRingSize: ringSize.describe('How many frames each Tx queue holds, as a power of two. The kind has a default.'),
    ...z.object(interfaceKinds).partial().shape,
  }),
  Object.keys(interfaceKinds),
).describe('An interface that packets are received from or transmitted to.');

export type InterfaceSpec = z.output<typeof interfaceSpec>;
export type InterfaceSettings<Kind extends keyof typeof interfaceKinds> = z.output<(typeof interfaceKinds)[Kind]>;
