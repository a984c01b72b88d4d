import { z } from 'zod';
import { ipPrefix } from './addresses.ts';
import { withRule } from './fields.ts';
import { MiB } from './units.ts';

const amount = z.int().min(1).max(1e15);
const messageBytes = z.int().min(0).max(MiB);

const fields = z.strictObject({
  profile: z
    .enum(['udp', 'imix', 'tcp', 'http'])
    .default('udp')
    .describe(
      'Selects the traffic. udp sends datagrams of one size, and imix sends the simple Internet mix of sizes. ' +
        'tcp and http send complete TCP or HTTP/1.1 conversations. Defaults to udp.',
    ),
  flows: z
    .int()
    .min(1)
    .max(2 ** 20)
    .default(1024)
    .describe(
      'The number of flows. For tcp and http, it is the number of conversations that are open at once. Defaults ' +
        'to 1024.',
    ),
  rate: z
    .int()
    .min(1)
    .max(1e9)
    .optional()
    .describe('The rate in packets per second. By default the generator sends as fast as the Pipelines receive.'),
  packets: amount
    .optional()
    .describe(
      'Stops the generator after this many packets. It applies only to udp and imix. By default there is no ' +
        'limit.',
    ),
  conversations: amount
    .optional()
    .describe(
      'Stops the generator after this many conversations. It applies only to tcp and http. By default there is ' +
        'no limit.',
    ),
  size: z
    .int()
    .min(54)
    .max(9216)
    .optional()
    .describe(
      'The frame size in bytes, without the CRC. It applies only to udp. Defaults to 64, or with IPv6 to 74, ' +
        'which is the minimum for IPv6.',
    ),
  requestBytes: messageBytes
    .optional()
    .describe(
      'For tcp, this is the size of a request in bytes, and defaults to 100. For http, it is the size of a POST ' +
        'body, and defaults to 0, which sends a GET.',
    ),
  replyBytes: messageBytes
    .optional()
    .describe("The size in bytes of a tcp reply, or of an http reply's body. Defaults to 1000."),
  requests: z
    .int()
    .min(1)
    .max(10_000)
    .optional()
    .describe(
      'The number of requests in each conversation, each with its reply. It applies only to tcp and http. ' +
        'Defaults to 1.',
    ),
  ipFamily: z
    .enum(['IPv4', 'IPv6'])
    .optional()
    .describe(
      'The IP version of the traffic. Defaults to the version of source and destination, or to IPv4 if neither ' +
        'is set.',
    ),
  source: ipPrefix
    .optional()
    .describe('The address or prefix of the clients. Defaults to 198.18.0.0/16, or 2001:2::/64 for IPv6.'),
  destination: ipPrefix
    .optional()
    .describe('The address or prefix of the servers. Defaults to 198.19.0.0/16, or 2001:2:0:1::/64 for IPv6.'),
  port: z
    .int()
    .min(1)
    .max(65535)
    .optional()
    .describe('The port of the servers. Defaults to 80 for http, and to 9 for the other profiles.'),
  skew: z
    .number()
    .min(0)
    .max(4)
    .optional()
    .describe(
      'The Zipf exponent: flow n gets a share of the traffic in proportion to 1 / n^skew. Defaults to 0, with ' +
        'which the flows take turns.',
    ),
  seed: z
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .optional()
    .describe(
      'The seed for all random choices. The same interface name and settings always produce the same bytes. ' +
        'Defaults to 0.',
    ),
});

export type TrafficSpec = z.output<typeof fields>;

const TCP_PROFILES: TrafficSpec['profile'][] = ['tcp', 'http'];

/** Each entry has a field, the profiles that allow it, and the field that the user may have meant instead. */
const PROFILE_FIELDS: [keyof TrafficSpec, TrafficSpec['profile'][], string?][] = [
  ['packets', ['udp', 'imix'], 'conversations'],
  ['conversations', TCP_PROFILES, 'packets'],
  ['size', ['udp']],
  ['requestBytes', TCP_PROFILES],
  ['replyBytes', TCP_PROFILES],
  ['requests', TCP_PROFILES],
];

const fitsProfile = PROFILE_FIELDS.reduce(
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
  message: 'requestBytes and replyBytes cannot be 0 with profile tcp: give 1 byte or more',
});

const count = z.int().min(0);
const microseconds = z.number().min(0);

/** The results of checking a generator's returned traffic. `sent` is always `returned + inFlight + lost`. */
export const trafficCheck = z.object({
  sent: count.describe('The number of packets that the generator sent.'),
  returned: count.describe('The number of packets that returned to the generator, each counted once.'),
  inFlight: count.describe('The number of packets that were sent and may still return.'),
  lost: count.describe('The number of packets that are presumed lost. A packet that returns late is subtracted again.'),
  duplicates: count.describe('The number of extra copies of packets that had already returned.'),
  reordered: count.describe('The number of packets that returned after a later packet of the same flow.'),
  unrecognised: count.describe(
    'The number of frames that reached the generator but that it does not recognise as its own.',
  ),
  latencyMicroseconds: z
    .object({
      p50: microseconds.describe('The median latency.'),
      p90: microseconds.describe('The 90th percentile of latency.'),
      p99: microseconds.describe('The 99th percentile of latency.'),
      p999: microseconds.describe('The 99.9th percentile of latency.'),
      max: microseconds.describe('The maximum latency.'),
    })
    .optional()
    .describe(
      'The round-trip latency of the returned packets, in microseconds. It is omitted until a packet has ' +
        'returned.',
    ),
});

export type TrafficCheck = z.output<typeof trafficCheck>;
