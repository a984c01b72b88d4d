import { isMap, type Document } from 'yaml';
import { GROUP } from '../../crds/fields.ts';
import { nearest } from '../suggestions.ts';
import { isFields } from './located-values.ts';

const OUR_KINDS = ['EventDevice', 'Pipeline'];

/**
 * Whether a resource belongs to another project. Other projects have a Pipeline kind too, so the API group decides. A
 * group that is close to evpipe's counts as a typing mistake, and not as foreign.
 */
export function isForeign(value: unknown): boolean {
  if (!isFields(value) || typeof value.apiVersion !== 'string' || typeof value.kind !== 'string') return false;
  const [group = '', version] = value.apiVersion.split('/');
  if (/^evpipe\b/i.test(group) || nearest(group, [GROUP])) return false;
  return version !== undefined || !OUR_KINDS.includes(value.kind);
}

/**
 * Like `isForeign`, but runs before the values are validated, because evpipe's stricter rules must not apply to other
 * projects' resources. For example, many Helm charts set a label twice.
 */
export function isForeignDocument({ contents }: Document): boolean {
  if (!isMap(contents) || contents.has('items')) return false;
  // A duplicate top-level key means that a --- is missing, and the second resource may be evpipe's.
  if (new Set(contents.items.map(({ key }) => String(key))).size < contents.items.length) return false;
  return isForeign({ apiVersion: contents.get('apiVersion'), kind: contents.get('kind') });
}
