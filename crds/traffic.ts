import { z } from 'zod';
import { withRule } from './fields.ts';
import { MiB } from './units.ts';

const amount = z.int().min(1).max(1e15);
const messageBytes = z.int().min(0).max(MiB);
const range = z
  .string()
  .max(49)
  .regex(/^[0-9A-Fa-f.:]+(\/[0-9]{1,3})?$/, 'give an address or a prefix, such as 10.0.0.0/24 or 2001:db8::/64');

const fields = z.strictObject({
  profile: z
    .enum(['udp', 'imix', 'tcp', 'http'])
    .default('udp')
    .describe('Datagrams of one size, datagrams of the simple Internet mix, or whole TCP or HTTP/1.1 conversations.'),
  flows: z
    .int()
    .min(1)
    .max(2 ** 20)
    .default(1024)
    .describe('How many flows there are. For tcp and http, how many conversations are open at once.'),
  rate: z.int().min(1).max(1e9).optional().describe('Packets a second. If absent, as fast as they are taken.'),
  packets: amount.optional().describe('For udp and imix: ends after this many packets. Endless if absent.'),
  conversations: amount.optional().describe('For tcp and http: ends after this many conversations. Endless if absent.'),
  size: z
    .int()
    .min(54)
    .max(9216)
    .optional()
    .describe("For udp: a frame's bytes, without its CRC. If absent 64, or 74 with IPv6, which is the least for that."),
  requestBytes: messageBytes
    .optional()
    .describe("For tcp: a request's bytes, 100 if absent. For http: the body of a POST; a GET if 0 or absent."),
  replyBytes: messageBytes
    .optional()
    .describe("For tcp: a reply's bytes. For http: those of its body. 1000 if absent."),
  requests: z
    .int()
    .min(1)
    .max(10_000)
    .optional()
    .describe('For tcp and http: the requests in a conversation, each with its reply. 1 if absent.'),
  ipFamily: z.enum(['IPv4', 'IPv6']).optional().describe('If absent, that of source and destination, or else IPv4.'),
  source: range.optional().describe("The clients' address or prefix. 198.18.0.0/16 or 2001:2::/64 if absent."),
  destination: range.optional().describe("The servers' address or prefix. 198.19.0.0/16 or 2001:2:0:1::/64 if absent."),
  port: z.int().min(1).max(65535).optional().describe("The servers' port. If absent 80 for http, and otherwise 9."),
  skew: z
    .number()
    .min(0)
    .max(4)
    .optional()
    .describe("Zipf's exponent: flow n gets a share of 1 / n^skew. If 0 or absent, the flows take turns."),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .optional()
    .describe('Decides all that looks random. The same name and settings always give the same bytes. 0 if absent.'),
});

export type TrafficSpec = z.output<typeof fields>;

const CONVERSING: TrafficSpec['profile'][] = ['tcp', 'http'];

/** A field, the profiles that have it, and what else the user may have meant. */
const OWNERS: [keyof TrafficSpec, TrafficSpec['profile'][], string?][] = [
  ['packets', ['udp', 'imix'], 'conversations'],
  ['conversations', CONVERSING, 'packets'],
  ['size', ['udp']],
  ['requestBytes', CONVERSING],
  ['replyBytes', CONVERSING],
  ['requests', CONVERSING],
];

const fitsProfile = OWNERS.reduce(
  (schema, [field, profiles, other]) =>
    withRule(schema, {
      cel: `!has(self.${field}) || self.profile in ${JSON.stringify(profiles)}`,
      holds: (spec) => spec[field] === undefined || profiles.includes(spec.profile),
      message: `${field} needs profile ${profiles.join(' or ')}: ${other ? `give ${other} instead` : 'remove it'}`,
    }),
  fields,
);

/** The settings of a generator interface. */
export const trafficSpec = withRule(fitsProfile, {
  cel:
    'self.profile != "tcp" || ' +
    '!(has(self.requestBytes) && self.requestBytes == 0 || has(self.replyBytes) && self.replyBytes == 0)',
  holds: ({ profile, requestBytes, replyBytes }) => profile !== 'tcp' || (requestBytes !== 0 && replyBytes !== 0),
  message: 'profile tcp has no empty request or reply: give 1 byte or more',
});

const count = z.int().min(0);
const microseconds = z.number().min(0);

/** What a generator's checker has found. `sent` is always `returned + inFlight + lost`. */
export const trafficCheck = z.object({
  sent: count.describe('Packets that the generator made.'),
  returned: count.describe('Those that came back to it, each counted once.'),
  inFlight: count.describe('Those that may yet come back.'),
  lost: count.describe('Those that were given up. One that comes back after all is taken off again.'),
  duplicates: count.describe('Further copies of packets that had come back.'),
  reordered: count.describe('Packets that came back after a later one of their flow.'),
  unrecognised: count.describe('Frames that came to the generator and that it does not know.'),
  latencyMicroseconds: z
    .object({
      p50: microseconds.describe('The median.'),
      p90: microseconds.describe('The 90th percentile.'),
      p99: microseconds.describe('The 99th percentile.'),
      p999: microseconds.describe('The 99.9th percentile.'),
      max: microseconds.describe('The longest.'),
    })
    .optional()
    .describe('How long the returned packets were away. Absent until one is back.'),
});

export type TrafficCheck = z.output<typeof trafficCheck>;
