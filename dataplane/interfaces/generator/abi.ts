import { array, enumeration, struct } from '../../abi/declare.ts';

/** How many source ports each pair of addresses has. */
export const CLIENT_PORTS = 8192;
/** The most frame sizes in one repeating pattern. */
export const MAX_FRAME_SIZES = 16;
/** The size of the mark by which the checker recognizes a packet. */
export const MARK_BYTES = 12;
/** The checker keeps a record of each of the newest 2^RECORD_BITS packets. */
export const RECORD_BITS = 21;
export const RECORD_BYTES = 8;

/**
 * The settings are followed by a uint32_t for each flow if `has_weights` is set, and then by the bytes of a TCP request
 * and its reply. Each such uint32_t is the running total of the flows' probabilities, out of UINT32_MAX.
 */
export const settings = struct('generator_settings', {
  /** Packets a second. With 0, packets are made as fast as they are received. */
  rate: 'uint64_t',
  /** How many datagrams or conversations to make. With 0, the generator never ends. */
  limit: 'uint64_t',
  seed: 'uint32_t',
  /** Distinguishes this generator's packets from all others. */
  tag: 'uint32_t',
  flows: 'uint32_t',
  /** How many source addresses there are. They count up in the last 32 bits, as do the destinations. */
  sources: 'uint32_t',
  destinations: 'uint32_t',
  /** An IPv4 address takes the first 4 bytes. */
  first_source: array('uint8_t', 16),
  first_destination: array('uint8_t', 16),
  /** For UDP: the frames' sizes, which repeat in this order. */
  frame_sizes: array('uint16_t', MAX_FRAME_SIZES),
  frame_size_count: 'uint32_t',
  /** For TCP: how many requests a conversation has, each with its reply. */
  exchanges: 'uint32_t',
  request_bytes: 'uint32_t',
  reply_bytes: 'uint32_t',
  port: 'uint16_t',
  ipv6: 'bool',
  tcp: 'bool',
  /** Without weights, the flows send in round-robin order. */
  has_weights: 'bool',
});

export const request = enumeration('generator_request', [
  /** Stops making packets. The checker keeps running. */
  'stop',
  /** Fills in a struct generator_counts. */
  'readCounts',
  /** Fills in the `ns` of a struct generator_quantile. */
  'readQuantile',
]);

/** The checker's counts, all from one moment. */
export const counts = struct('generator_counts', {
  sent: 'uint64_t',
  returned: 'uint64_t',
  lost: 'uint64_t',
  duplicates: 'uint64_t',
  reordered: 'uint64_t',
  unrecognised: 'uint64_t',
});

/** A quantile of the latency. The caller sets `quantile`, from 0 to 1. */
export const quantile = struct('generator_quantile', { quantile: 'double', ns: 'uint64_t' });
