import { z } from 'zod';
import { exactlyOneOf, localName, withRule } from './fields.ts';
import { trafficSpec } from './traffic.ts';

const filePath = z
  .string()
  .min(1)
  .max(4096)
  .regex(/^[^\0]*$/, 'remove the NUL character');

const pcapFiles = z.strictObject({
  read: filePath.optional().describe('The capture to receive from: pcap or pcapng.'),
  write: filePath.optional().describe('The pcap file to transmit into. An existing file is replaced.'),
  loop: z.boolean().default(false).describe('Starts `read` again each time that it ends.'),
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
  .max(15)
  .regex(/^[A-Za-z0-9_][-A-Za-z0-9_.]*$/, 'give a network interface name, such as eth0');

const existingDevice = deviceName.describe('The name of the kernel interface, as `ip link` shows it.');

/** The defaults meet those of DPDK's net_memif. */
const memif = z.strictObject({
  role: z
    .enum(['server', 'client'])
    .default('server')
    .describe('Whether the dataplane listens or connects. The peer takes the other role.'),
  socket: z
    .string()
    .max(107)
    .regex(
      /^(@[-A-Za-z0-9_./]+|(\/\.?[-A-Za-z0-9_][-A-Za-z0-9_.]*){2,})$/,
      'give a file in a folder, such as /run/memif/app.sock, or @ and an abstract name',
    )
    .default('@/run/memif.sock')
    .describe("The control socket: a file, whose folder the pod's containers then share, or @ and an abstract name."),
  id: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .default(0)
    .describe('Tells apart the interfaces on one socket. The peer gives the same.'),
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
        'Needed when the pod has several devices of the resource.',
    ),
});

export const interfaceKinds = {
  pcap: pcap.describe('Capture files. They never lose packets to back-pressure.'),
  afPacket: z
    .strictObject({ device: existingDevice })
    .describe("A kernel interface: the pod's, the host's or one from Multus."),
  afXdp: z
    .strictObject({ device: existingDevice })
    .describe("A kernel interface, whose frames are taken before the kernel's network stack sees them."),
  tap: z
    .strictObject({ device: deviceName.describe('The name of the tap device. It is made if it does not exist.') })
    .describe('A kernel interface of its own, through which any program in the pod exchanges packets with it.'),
  memif: memif.describe('Shared memory with a DPDK or VPP program. Either side may start first, and restart.'),
  pci: pci.describe('A NIC or a virtual function that a device plugin gives to the pod, bound to vfio-pci.'),
  generator: trafficSpec.describe('Test traffic. What a Pipeline transmits to it is checked against what it sent.'),
  discard: z.strictObject({}).describe('Counts what is transmitted to it, and frees it.'),
  vdev: z
    .strictObject({
      args: z
        .string()
        .max(4096)
        .regex(
          /^(net|eth)_[A-Za-z0-9_]+(,[^\0\n]*)?$/,
          'start with a DPDK network driver and a number, such as net_null0',
        )
        .describe('What DPDK takes after --vdev, such as net_pcap0,rx_pcap=a.pcap,infinite_rx=1.'),
      receiveQueues: z.int().min(1).max(16).default(1).describe('How many receive queues to read.'),
    })
    .describe('Any other DPDK virtual device.'),
};

export const interfaceSpec = exactlyOneOf(
  z.strictObject({
    name: localName.describe('What Pipelines call this interface.'),
    mtu: z
      .int()
      .min(68)
      .max(65535)
      .optional()
      .describe(
        'The longest payload to transmit. Longer frames are dropped as tooLong. No limit of its own if absent.',
      ),
    ...z.object(interfaceKinds).partial().shape,
  }),
  Object.keys(interfaceKinds),
).describe('A place where packets come in or go out.');

export type InterfaceSpec = z.output<typeof interfaceSpec>;

/** The name of the kernel interface that it uses or makes, if any. */
export function kernelDeviceOf({ afPacket, afXdp, tap }: InterfaceSpec): string | undefined {
  return (afPacket ?? afXdp ?? tap)?.device;
}
