import * as api from '../../../crds/stages/balance.ts';
import { array, dropReasons, enumeration, struct } from '../../abi/declare.ts';

export const MAX_TARGETS = api.MAX_TARGETS;
/** The number of flow ids, which have 16 bits. */
export const FLOW_IDS = 2 ** 16;
/** A flow id has this target while all links are down. */
export const NO_TARGET = 0xff;

export const drop = dropReasons('balance_drop', ['allDown']);

/** The stage has one counter for each target. */
export const settings = struct('balance_settings', {
  /** An enum evpipe_flow_key. */
  flow_key: 'uint32_t',
  /** The verdict that sends a packet to each target. */
  exits: array('uint8_t', MAX_TARGETS),
});

export const request = enumeration('balance_request', [
  /** The data has one byte for each flow id: the index of its target, or NO_TARGET. */
  'assignFlows',
]);
