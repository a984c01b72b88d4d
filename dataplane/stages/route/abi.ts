import { array, dropReasons, enumeration, struct } from '../../abi/declare.ts';

export const drop = dropReasons('route_drop', [
  'noRoute',
  'blackhole',
  'ttlExpired',
  'notRoutable',
  'notIp',
  'malformed',
  'badChecksum',
]);

/** The result of a FIB lookup. */
export const target = enumeration('route_target', [
  'noRoute',
  'blackhole',
  /** The next hop with index n has this value plus n. */
  'firstNextHop',
]);

/** The settings are followed by the next hops, the IPv4 FIB and the IPv6 FIB. Each next hop has a counter. */
export const settings = struct('route_settings', { next_hop_count: 'uint32_t' });

export const nextHop = struct('route_next_hop', {
  mac: array('uint8_t', 6),
  source_mac: array('uint8_t', 6),
  verdict: 'uint8_t',
  /** Without a source MAC, the frame's old destination becomes its source. */
  has_source_mac: 'bool',
  /** This pads the struct to 16 bytes, which keeps the FIB after it aligned. */
  unused: 'uint16_t',
});

/** The FIB's routes follow this header. */
export const fibHeader = struct('fib_header', {
  /** The enum route_target of an address that matches no route. */
  default_target: 'uint32_t',
  /** The number of tbl8 groups, which hold prefixes longer than 24 bits. With 0, lookups walk the RIB's tree. */
  tbl8_groups: 'uint32_t',
  route_count: 'uint32_t',
});

export const fibRoute = struct('fib_route', {
  length: 'uint16_t',
  /** An enum route_target. */
  target: 'uint16_t',
  /** An IPv4 address takes the first 4 bytes. */
  address: array('uint8_t', 16),
});
