/** Multus's annotation that puts a pod on further networks: names with commas between, or a list in JSON. */
import { z } from 'zod';

const selections = z.array(z.looseObject({ name: z.string(), namespace: z.string().optional() }));

type Selection = z.output<typeof selections>[number];

/** NAME, with NAMESPACE/ before it and @INTERFACE after it if need be. */
function parseShortForm(text: string): Selection {
  const [network = '', device] = text.trim().split('@');
  const [name = '', namespace] = network.split('/').reverse();
  return { name, namespace, interface: device };
}

/** Undefined if it is JSON of another shape, or broken. */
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

/** Adds the networks that `annotation` lacks after its own, so that those keep their interface names. */
export function addNetworks(annotation: string | undefined, networks: string[], podNamespace: string): string {
  const inFull = ({ name, namespace = podNamespace }: Selection): string => `${namespace}/${name}`;
  const given = parseNetworks(annotation) ?? [];
  const lacking = networks.map(parseShortForm).filter((network) => !given.map(inFull).includes(inFull(network)));
  return JSON.stringify([...given, ...lacking]);
}
