/* Generated from dataplane/stages/esp/abi.ts by `npm run generate`. Do not edit. */
#pragma once

#include "../../core/api/abi_checks.h"

#define MAX_ASSOCIATIONS 8

/* The stage always tracks this many sequence numbers, so that an edit can widen the replay window. */
#define MAX_REPLAY_WINDOW 4096

#define SALT_BYTES 4

/* The drop reasons of both directions. Each direction's own list begins with these, so their values are the same. */
enum esp_drop {
    ESP_DROP_NONE,
    ESP_DROP_MALFORMED,
    ESP_DROP_TRUNCATED,
    ESP_DROP_TOO_LONG,
    ESP_DROP_NO_BUFFERS,
    ESP_DROP_CRYPTO_FAILED,
};
ABI_FINGERPRINT(esp_drop, 0x2014c1a2);

enum encrypt_drop {
    ENCRYPT_DROP_NONE,
    ENCRYPT_DROP_MALFORMED,
    ENCRYPT_DROP_TRUNCATED,
    ENCRYPT_DROP_TOO_LONG,
    ENCRYPT_DROP_NO_BUFFERS,
    ENCRYPT_DROP_CRYPTO_FAILED,
    ENCRYPT_DROP_NOT_IP,
    ENCRYPT_DROP_UNSEGMENTED,
    ENCRYPT_DROP_SEQUENCE_EXHAUSTED,
};
ABI_FINGERPRINT(encrypt_drop, 0xd6155e68);

enum decrypt_drop {
    DECRYPT_DROP_NONE,
    DECRYPT_DROP_MALFORMED,
    DECRYPT_DROP_TRUNCATED,
    DECRYPT_DROP_TOO_LONG,
    DECRYPT_DROP_NO_BUFFERS,
    DECRYPT_DROP_CRYPTO_FAILED,
    DECRYPT_DROP_NOT_ESP,
    DECRYPT_DROP_FRAGMENT,
    DECRYPT_DROP_UNKNOWN_SPI,
    DECRYPT_DROP_NOT_AUTHENTIC,
    DECRYPT_DROP_REPLAYED,
    DECRYPT_DROP_TOO_OLD,
    DECRYPT_DROP_DUMMY,
};
ABI_FINGERPRINT(decrypt_drop, 0x113823a0);

/* The settings are followed by a struct esp_key for each association. Each association also has a counter. */
struct esp_settings {
    /* The outer IP version, 4 or 6, in a stage that encrypts. It is 0 in a stage that decrypts. */
    uint32_t outer_version;
    uint32_t first_sequence_number;
    uint32_t replay_window;
    uint32_t association_count;
    uint32_t spis[8];
    /* The tunnel's endpoints, in a stage that encrypts. */
    char source[48];
    char destination[48];
};
ABI_SIZE(esp_settings, 144);
ABI_OFFSET(esp_settings, first_sequence_number, 4);
ABI_OFFSET(esp_settings, replay_window, 8);
ABI_OFFSET(esp_settings, association_count, 12);
ABI_OFFSET(esp_settings, spis, 16);
ABI_OFFSET(esp_settings, source, 48);
ABI_OFFSET(esp_settings, destination, 96);
ABI_FINGERPRINT(esp_settings, 0xb70a7249);

struct esp_key {
    uint32_t length;
    /* The AES key, and then the salt. */
    uint8_t bytes[36];
};
ABI_SIZE(esp_key, 40);
ABI_OFFSET(esp_key, bytes, 4);
ABI_FINGERPRINT(esp_key, 0xa098a1d4);

enum esp_request {
    /* Fills in a struct esp_sequence_numbers. */
    ESP_REQUEST_READ_SEQUENCE_NUMBERS,
    /* Returns the enum esp_driver that runs the cipher. */
    ESP_REQUEST_READ_DRIVER,
    ESP_REQUEST_COUNT
};
ABI_FINGERPRINT(esp_request, 0xa0997625);

/* DPDK's names for its crypto drivers. The first is built on Intel's ipsec-mb library. */
enum esp_driver {
    ESP_DRIVER_CRYPTO_AESNI_GCM,
    ESP_DRIVER_CRYPTO_OPENSSL,
    ESP_DRIVER_COUNT
};
ABI_FINGERPRINT(esp_driver, 0x7666b46e);

/* The highest sequence number that each association has sent or received. */
struct esp_sequence_numbers {
    uint32_t highest[8];
};
ABI_SIZE(esp_sequence_numbers, 32);
ABI_FINGERPRINT(esp_sequence_numbers, 0x64ea0bf8);
