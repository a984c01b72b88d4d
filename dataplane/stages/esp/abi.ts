import * as api from '../../../crds/stages/esp.ts';
import { array, dropReasons, enumeration, struct, text } from '../../abi/declare.ts';

export const MAX_ASSOCIATIONS = api.MAX_ASSOCIATIONS;
/** The stage always tracks this many sequence numbers, so that an edit can widen the replay window. */
export const MAX_REPLAY_WINDOW = api.MAX_REPLAY_WINDOW;
export const SALT_BYTES = 4;

/** The drop reasons of both directions. Each direction's own list begins with these, so their values are the same. */
export const commonDrop = dropReasons('esp_drop', ['malformed', 'truncated', 'tooLong', 'noBuffers', 'cryptoFailed']);

export const encryptDrop = dropReasons('encrypt_drop', [
  ...commonDrop.members,
  'notIp',
  'unsegmented',
  'sequenceExhausted',
]);

export const decryptDrop = dropReasons('decrypt_drop', [
  ...commonDrop.members,
  'notEsp',
  'fragment',
  'unknownSpi',
  'notAuthentic',
  'replayed',
  'tooOld',
  'dummy',
]);

/** The settings are followed by a struct esp_key for each association. Each association also has a counter. */
export const settings = struct('esp_settings', {
  /** The outer IP version, 4 or 6, in a stage that encrypts. It is 0 in a stage that decrypts. */
  outer_version: 'uint32_t',
  first_sequence_number: 'uint32_t',
  replay_window: 'uint32_t',
  association_count: 'uint32_t',
  spis: array('uint32_t', MAX_ASSOCIATIONS),
  /** The tunnel's endpoints, in a stage that encrypts. */
  source: text(48),
  destination: text(48),
});

export const key = struct('esp_key', {
  length: 'uint32_t',
  /** The AES key, and then the salt. */
  bytes: array('uint8_t', 32 + SALT_BYTES),
});

export const request = enumeration('esp_request', [
  /** Fills in a struct esp_sequence_numbers. */
  'readSequenceNumbers',
  /** Returns the enum esp_driver that runs the cipher. */
  'readDriver',
]);

/** DPDK's names for its crypto drivers. The first is built on Intel's ipsec-mb library. */
export const driver = enumeration('esp_driver', ['crypto_aesni_gcm', 'crypto_openssl']);

/** The highest sequence number that each association has sent or received. */
export const sequenceNumbers = struct('esp_sequence_numbers', { highest: array('uint32_t', MAX_ASSOCIATIONS) });
