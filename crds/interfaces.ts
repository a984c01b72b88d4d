import { z } from 'zod';
import { exactlyOneOf, localName, withRule } from './fields.ts';

const filePath = z.string().min(1).max(4096);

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

export const interfaceKinds = {
  pcap: pcap.describe('Capture files. They never lose packets to back-pressure.'),
  afPacket: z
    .strictObject({
      device: z
        .string()
        .max(15)
        .regex(/^[A-Za-z0-9_][-A-Za-z0-9_.]*$/, 'give a network interface name, such as eth0')
        .describe('The name of the kernel interface, as `ip link` shows it.'),
    })
    .describe("A kernel interface: the pod's, the host's or one from Multus."),
  discard: z.strictObject({}).describe('Counts what is transmitted to it, and frees it.'),
  vdev: z
    .strictObject({
      args: z
        .string()
        .max(4096)
        .regex(/^(net|eth)_[A-Za-z0-9_]+(,.*)?$/, 'start with a DPDK network driver and a number, such as net_null0')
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
