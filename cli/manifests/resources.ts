import { z } from 'zod';
import { eventDevice } from '../../crds/event-device.ts';
import { API_VERSION } from '../../crds/fields.ts';
import { pipeline } from '../../crds/pipeline.ts';
import { InputError } from '../input-error.ts';
import { nearest, suggest } from '../suggestions.ts';
import { parseDocuments } from './documents.ts';
import { displayName, listManifestFiles, readManifestFile } from './files.ts';
import { isForeign } from './foreign.ts';
import { isFields, type Located } from './located-values.ts';
import { objectMetadata } from './object-metadata.ts';
import { describeProblem, refuseIfAny, type Locate, type Problem } from './problems.ts';
import { schemaProblems } from './schema-problems.ts';

/** `kubectl get` prints a status, which `kubectl apply` ignores. */
const asWritten = { metadata: objectMetadata, status: z.unknown().optional() };
const SCHEMAS = { EventDevice: eventDevice.extend(asWritten), Pipeline: pipeline.extend(asWritten) };

type Kind = keyof typeof SCHEMAS;

export type Resource<Of extends Kind = Kind> = z.output<(typeof SCHEMAS)[Of]> & {
  namespace: string;
  file: string;
  locate: Locate;
};

export interface ManifestOptions {
  filename: string[];
  /** The namespace for resources that do not specify one. */
  namespace: string;
}

/** Returns the EventDevices and Pipelines in the files, in the order read, with defaults applied. */
export async function readResources({ filename, namespace }: ManifestOptions): Promise<Resource[]> {
  const resources = new Map<string, Resource>();
  const problems: string[] = [];

  for (const file of listManifestFiles(filename)) {
    const objects = parseDocuments(await readManifestFile(file)).flatMap(listItems);
    for (const { value, locate } of objects.filter((object) => !isForeign(object.value))) {
      const parsed = parseResource(value);
      if (Array.isArray(parsed)) {
        problems.push(...parsed.map((problem) => describeProblem(locate, problem)));
        continue;
      }
      const resource = { ...parsed, namespace: parsed.metadata.namespace || namespace, file, locate };
      const key = `${resource.kind} ${resource.namespace}/${resource.metadata.name}`;
      const path = ['metadata', 'name'];
      const first = resources.get(key)?.locate(path);
      if (first)
        problems.push(
          describeProblem(locate, { path, message: `${key} is also defined at ${first}: rename one of them` }),
        );
      else resources.set(key, resource);
    }
  }

  refuseIfAny(problems);
  if (resources.size === 0) {
    throw new InputError(`${filename.map(displayName).join(', ')}: found no EventDevice or Pipeline of ${API_VERSION}`);
  }
  return [...resources.values()];
}

/** Flattens `kind: List` and typed lists. As in kubectl, any object with `items` is a list, whatever its kind. */
function listItems(object: Located): Located[] {
  const { value, locate } = object;
  if (!isFields(value) || !Array.isArray(value.items)) return [object];
  return value.items.flatMap((item: unknown, index) =>
    listItems({ value: item, locate: (path) => locate(['items', index, ...path]) }),
  );
}

function parseResource(value: unknown): z.output<(typeof SCHEMAS)[Kind]> | Problem[] {
  if (!isFields(value)) return [{ path: [], message: 'not a Kubernetes resource: start with apiVersion and kind' }];
  const { kind } = value;
  if (typeof kind !== 'string') {
    const misspelt = Object.keys(value).find((key) => key !== 'kind' && nearest(key, ['kind']));
    if (misspelt) return [{ path: [misspelt], message: 'unknown field: did you mean "kind"?' }];
    return [{ path: ['kind'], message: 'missing: every Kubernetes resource has an apiVersion and a kind' }];
  }
  if (!Object.hasOwn(SCHEMAS, kind)) {
    if (value.apiVersion === undefined) return [{ path: ['apiVersion'], message: 'missing: add it' }];
    return [{ path: ['kind'], message: `"${kind}" is not known: ${suggest(kind, Object.keys(SCHEMAS))}` }];
  }
  const schema = SCHEMAS[kind as Kind];
  const result = schema.safeParse(value, { reportInput: true });
  return result.success ? result.data : schemaProblems(schema, result.error.issues);
}
