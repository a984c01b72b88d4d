import * as api from '../../../crds/stages/rewrite.ts';
import { array, dropReasons, enumeration, struct } from '../../abi/declare.ts';

export const MAX_PUSHED_TAGS = api.MAX_PUSHED_TAGS;

export const drop = dropReasons('rewrite_drop', ['noRoom']);

export const counter = enumeration('rewrite_counter', ['tooShort', 'untagged', 'notIp']);

/** A VLAN tag as it is on the wire. */
export const tag = struct('rewrite_tag', { bytes: array('uint8_t', 4) });

export const settings = struct('rewrite_settings', {
  swaps_macs: 'bool',
  /** The stage does more than swap the MAC addresses. */
  has_other_edits: 'bool',
  sets_destination: 'bool',
  sets_source: 'bool',
  sets_dscp: 'bool',
  dscp: 'uint8_t',
  tags_to_pop: 'uint32_t',
  tags_to_push: 'uint32_t',
  destination: array('uint8_t', 6),
  source: array('uint8_t', 6),
  /** The outermost tag is first. */
  tags: array(tag, MAX_PUSHED_TAGS),
});
