import { isMap, type Document } from 'yaml';
import { GROUP } from '../../crds/fields.ts';
import { nearest } from '../suggestions.ts';
import { isFields } from './located-values.ts';

const OUR_KINDS = ['EventDevice', 'Pipeline'];

/** Other projects have a Pipeline kind too, so the group decides. One that is nearly ours is a slip, not theirs. */
export function isForeign(value: unknown): boolean {
  if (!isFields(value) || typeof value.apiVersion !== 'string' || typeof value.kind !== 'string') return false;
  const [group = '', version] = value.apiVersion.split('/');
  if (/^evpipe\b/i.test(group) || nearest(group, [GROUP])) return false;
  return version !== undefined || !OUR_KINDS.includes(value.kind);
}

/** Tells before the values are read, since our rules are not for others: many charts give a label twice. */
export function isForeignDocument({ contents }: Document): boolean {
  if (!isMap(contents) || contents.has('items')) return false;
  // A key that comes twice at the top is a missing ---, and what follows may be ours.
  if (new Set(contents.items.map(({ key }) => String(key))).size < contents.items.length) return false;
  return isForeign({ apiVersion: contents.get('apiVersion'), kind: contents.get('kind') });
}
