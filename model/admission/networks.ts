/**
 * Parses and extends the Multus annotation that attaches a pod to additional networks. Its value is a comma-separated
 * list of names, or a JSON list.
 */
import { z } from 'zod';

const selections = z.array(z.looseObject({ name: z.string(), namespace: z.string().optional() }));

type Selection = z.output<typeof selections>[number];

/** Parses [NAMESPACE/]NAME[@INTERFACE]. */
function parseShortForm(text: string): Selection {
  const [network = '', device] = text.trim().split('@');
  const [name = '', namespace] = network.split('/').reverse();
  return { name, namespace, interface: device };
}

/** Returns undefined if the annotation is malformed JSON, or JSON of the wrong shape. */
export function parseNetworks(annotation = ''): Selection[] | undefined {
  if (!/[[{"]/.test(annotation)) {
    return annotation
      .split(',')
      .map(parseShortForm)
      .filter(({ name }) => name !== '');
  }
  try {
    return selections.parse(JSON.parse(annotation));
  } catch {
    return undefined;
  }
}

/**
 * Adds the networks that `annotation` lacks. They go last, so that the existing networks keep their interface names.
 */
export function addNetworks(annotation: string | undefined, networks: string[], podNamespace: string): string {
  const qualifiedName = ({ name, namespace = podNamespace }: Selection): string => `${namespace}/${name}`;
  const existing = parseNetworks(annotation) ?? [];
  const missing = networks
    .map(parseShortForm)
    .filter((network) => !existing.map(qualifiedName).includes(qualifiedName(network)));
  return JSON.stringify([...existing, ...missing]);
}
