import { array, dropReasons, struct } from '../../abi/declare.ts';

/** The protocols that headers_have_ports() accepts: TCP, UDP, SCTP, UDP-Lite and DCCP. */
export const PROTOCOLS_WITH_PORTS = [6, 17, 132, 136, 33];
/** The protocol classes below this number are the ones that have ports. */
export const CLASSES_WITH_PORTS = PROTOCOLS_WITH_PORTS.length;
/** This bit is set in the protocol class of any fragment but the first. */
export const LATER_FRAGMENT = 128;
/** The number of IP protocol numbers. */
export const IP_PROTOCOLS = 256;

export const drop = dropReasons('acl_drop', ['denied', 'malformed']);

/**
 * The settings are followed by each trie's header and entries, and then by one verdict byte for the default action and
 * one for each rule. The stage's counters are in the same order as those verdicts.
 */
export const settings = struct('acl_settings', {
  trie_count: 'uint32_t',
  rule_count: 'uint32_t',
  class_by_protocol: array('uint8_t', IP_PROTOCOLS),
});

export const trieHeader = struct('acl_trie_header', { ip_version: 'uint32_t', entry_count: 'uint32_t' });

/** One range for each field of the key. A pair holds the lowest and the highest value that match. */
export const entry = struct('acl_entry', {
  /** The rule's number, counted from 1. A lookup returns the lowest number that matches. */
  rule: 'uint16_t',
  protocol_classes: array('uint16_t', 2),
  source_ports: array('uint16_t', 2),
  destination_ports: array('uint16_t', 2),
  source_length: 'uint8_t',
  destination_length: 'uint8_t',
  /** An IPv4 address takes the first 4 bytes. */
  source: array('uint8_t', 16),
  destination: array('uint8_t', 16),
});
