import { z } from 'zod';
import { GROUP } from '../../crds/fields.ts';
import type { Outcome, Refusal } from '../../dataplane/plan/plan.ts';
import { refusal, unless } from '../../dataplane/plan/refusal.ts';
import { parseSpec } from './parse-spec.ts';
import { NETWORKS_ANNOTATION } from '../interface-needs.ts';
import { DATAPLANE_CONTAINER } from '../names.ts';
import { parseNetworks } from './networks.ts';

const container = z.looseObject({
  name: z.string(),
  ports: z.array(z.looseObject({ name: z.string().optional(), containerPort: z.int() })).optional(),
  volumeMounts: z.array(z.looseObject({ mountPath: z.string() })).optional(),
  securityContext: z.looseObject({ privileged: z.boolean().nullish() }).optional(),
});

const stringMap = z.record(z.string(), z.string()).default({});

/** The part of a pod template that the operator reads. The API server validates the rest. */
const overlay = z.strictObject({
  metadata: z.strictObject({ labels: stringMap, annotations: stringMap }).prefault({}),
  spec: z
    .looseObject({ containers: z.array(container).default([]), initContainers: z.array(container).default([]) })
    .prefault({}),
});

export type PodOverlay = z.output<typeof overlay>;

const RESERVED_ACCOUNT =
  'the agent needs the ServiceAccount that the operator creates, to watch for edits: remove this field';
const RESERVED_COMMAND = 'the operator controls how the agent starts: remove this field';

const RESERVED_IN_POD = {
  serviceAccountName: RESERVED_ACCOUNT,
  serviceAccount: RESERVED_ACCOUNT,
  automountServiceAccountToken: RESERVED_ACCOUNT,
};

const RESERVED_IN_DATAPLANE = {
  command: RESERVED_COMMAND,
  args: RESERVED_COMMAND,
  restartPolicy: RESERVED_COMMAND,
  image: 'the dataplane image cannot be set here: use spec.image',
  resources: "the dataplane's resources cannot be set here: use spec.resources",
};

function invalid(path: Refusal['path'], message: string): Refusal {
  return refusal('InvalidSpec', ['podTemplate', ...path], message);
}

function findReserved(part: object, path: Refusal['path'], reserved: Record<string, string>): Refusal[] {
  return Object.entries(reserved).flatMap(([field, message]) =>
    field in part ? [invalid([...path, field], message)] : [],
  );
}

function checkMetadata({ metadata }: PodOverlay): Refusal[] {
  return Object.entries(metadata).flatMap(([field, entries]) =>
    Object.keys(entries)
      .filter((key) => key.startsWith(`${GROUP}/`))
      .map((key) =>
        invalid(['metadata', field, key], `the prefix ${GROUP}/ is reserved for the operator: use another prefix`),
      ),
  );
}

function checkNetworks({ metadata }: PodOverlay): Refusal[] {
  if (parseNetworks(metadata.annotations[NETWORKS_ANNOTATION])) return [];
  const message =
    'the annotation is malformed: give a comma-separated list of names, or a JSON list of objects that each have a name';
  return [invalid(['metadata', 'annotations', NETWORKS_ANNOTATION], message)];
}

function checkContainers({ spec }: PodOverlay): Refusal[] {
  const notInit = 'the dataplane container cannot be configured under initContainers: move this entry to containers';
  const misplaced = spec.initContainers.flatMap(({ name }, index) =>
    name === DATAPLANE_CONTAINER ? [invalid(['spec', 'initContainers', index], notInit)] : [],
  );
  const changes = spec.containers.flatMap((entry, index) => {
    const path = ['spec', 'containers', index];
    if (spec.containers.findIndex(({ name }) => name === entry.name) !== index) {
      return [invalid([...path, 'name'], `"${entry.name}" is in this list twice: give each container its own name`)];
    }
    if (entry.name !== DATAPLANE_CONTAINER) return [];
    const reserved = findReserved(entry, path, RESERVED_IN_DATAPLANE);
    if (!entry.securityContext?.privileged) return reserved;
    const message = 'the dataplane never runs privileged: add the capabilities that it needs instead';
    return [...reserved, invalid([...path, 'securityContext', 'privileged'], message)];
  });
  return [...misplaced, ...changes];
}

/** Parses an EventDevice's podTemplate, and refuses the fields that the operator must control. */
export function parseOverlay(podTemplate: unknown = {}): Outcome<PodOverlay> {
  const parsed = parseSpec(overlay, podTemplate, ['podTemplate']);
  if (!parsed.ok) return parsed;
  const { value } = parsed;
  return unless(
    [
      ...checkMetadata(value),
      ...checkNetworks(value),
      ...findReserved(value.spec, ['spec'], RESERVED_IN_POD),
      ...checkContainers(value),
    ],
    value,
  );
}
