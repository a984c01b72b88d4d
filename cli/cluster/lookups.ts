import { PODS, type Stored } from '../../kube/resources.ts';
import type { Pod } from '../../model/resources.ts';
import { agentAddress, nodeOf } from '../../model/pods.ts';
import { DEVICE_ANNOTATION, DEVICE_LABEL, shortName } from '../../model/names.ts';
import { InputError } from '../input-error.ts';
import { nearest } from '../suggestions.ts';
import type { Cluster } from './cluster.ts';

const MAX_NAMES_SHOWN = 8;
const MAX_CONCURRENT_CALLS = 16;

export function listNames(names: string[]): string {
  const more = names.length > MAX_NAMES_SHOWN ? ` and ${names.length - MAX_NAMES_SHOWN} more` : '';
  return names.slice(0, MAX_NAMES_SHOWN).join(', ') + more;
}

/** `missing` says what was not found, and `known` are the names that the user may have meant. */
export function notFound(missing: string, name: string, known: string[]): InputError {
  const meant = nearest(name, known);
  if (meant !== undefined) return new InputError(`${missing}: did you mean "${meant}"?`);
  return new InputError(known.length > 0 ? `${missing}: use one of ${listNames([...new Set(known)])}` : missing);
}

export function namesOf(objects: Stored[]): string[] {
  return objects.map(({ metadata }) => metadata.name);
}

export function deviceOf({ metadata }: Pod): string {
  return metadata.annotations?.[DEVICE_ANNOTATION] ?? '';
}

/** Lists the dataplane pods that have an IP address, sorted by node name. */
export async function listDataplanePods(cluster: Cluster, device?: string): Promise<Pod[]> {
  const labelSelector = device === undefined ? DEVICE_LABEL : `${DEVICE_LABEL}=${shortName(device)}`;
  const pods = await cluster.list<Pod>({ type: PODS, labelSelector });
  return pods
    .filter((pod) => agentAddress(pod) !== undefined)
    .sort((one, other) => nodeOf(one).localeCompare(nodeOf(other), 'en', { numeric: true }));
}

/** Maps with limited concurrency, because one request for every node at once would flood the API server. */
export async function mapConcurrently<Item, Result>(
  items: Item[],
  call: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  const waiting = items.entries();
  const work = async (): Promise<void> => {
    for (const [index, item] of waiting) results[index] = await call(item);
  };
  await Promise.all(Array.from({ length: MAX_CONCURRENT_CALLS }, work));
  return results;
}
