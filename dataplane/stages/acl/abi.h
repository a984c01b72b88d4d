/* Generated from dataplane/stages/acl/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

/* The protocol classes below this number are the ones that have ports. */
#define CLASSES_WITH_PORTS 5

/* This bit is set in the protocol class of any fragment but the first. */
#define LATER_FRAGMENT 128

/* The number of IP protocol numbers. */
#define IP_PROTOCOLS 256

enum acl_drop {
    ACL_DROP_NONE,
    ACL_DROP_DENIED,
    ACL_DROP_MALFORMED,
};
ABI_FINGERPRINT(acl_drop, 0xabf30dc9);

/*
 * The settings are followed by each trie's header and entries, and then by one verdict byte for the default action and
 * one for each rule. The stage's counters are in the same order as those verdicts.
 */
struct acl_settings {
    uint32_t trie_count;
    uint32_t rule_count;
    uint8_t class_by_protocol[256];
};
ABI_SIZE(acl_settings, 264);
ABI_OFFSET(acl_settings, rule_count, 4);
ABI_OFFSET(acl_settings, class_by_protocol, 8);
ABI_FINGERPRINT(acl_settings, 0x5b80cff7);

struct acl_trie_header {
    uint32_t ip_version;
    uint32_t entry_count;
};
ABI_SIZE(acl_trie_header, 8);
ABI_OFFSET(acl_trie_header, entry_count, 4);
ABI_FINGERPRINT(acl_trie_header, 0x3598c4c7);

/* One range for each field of the key. A pair holds the lowest and the highest value that match. */
struct acl_entry {
    /* The rule's number, counted from 1. A lookup returns the lowest number that matches. */
    uint16_t rule;
    uint16_t protocol_classes[2];
    uint16_t source_ports[2];
    uint16_t destination_ports[2];
    uint8_t source_length;
    uint8_t destination_length;
    /* An IPv4 address takes the first 4 bytes. */
    uint8_t source[16];
    uint8_t destination[16];
};
ABI_SIZE(acl_entry, 48);
ABI_OFFSET(acl_entry, protocol_classes, 2);
ABI_OFFSET(acl_entry, source_ports, 6);
ABI_OFFSET(acl_entry, destination_ports, 10);
ABI_OFFSET(acl_entry, source_length, 14);
ABI_OFFSET(acl_entry, destination_length, 15);
ABI_OFFSET(acl_entry, source, 16);
ABI_OFFSET(acl_entry, destination, 32);
ABI_FINGERPRINT(acl_entry, 0x31888e2d);
