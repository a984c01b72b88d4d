import { z } from 'zod';

export const GROUP = 'evpipe.dev';
export const VERSION = 'v1alpha1';
export const API_VERSION = `${GROUP}/${VERSION}` as const;

const plainName = (message: string): z.ZodString =>
  z
    .string()
    .max(63)
    .regex(/^[a-z0-9]([-a-z0-9]*[a-z0-9])?$/, message);

/** The name of an interface or a stage. It becomes a metric label and a report key, so it is a DNS label. */
export const localName = plainName(
  'use lower-case letters, digits and "-", starting and ending with a letter or digit',
);

/** A reference by name, for a field in which users might write the value itself, such as an address. */
export const nameFrom = (list: string): z.ZodString => plainName(`give the name of one of ${list}`);

export const resourceName = z
  .string()
  .max(253)
  .regex(
    /^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/,
    'use lower-case letters, digits, "-" and ".", starting and ending with a letter or digit',
  );

export const priority = z.int().min(0).max(255);

/** The fields that say where a stage sends the packets that a rule or a plug-in's output selects. */
export const exit = {
  next: localName
    .optional()
    .describe("The stage or interface that these packets go to. Defaults to the stage's own next."),
  priority: priority
    .optional()
    .describe(
      'The priority of these packets, and of the stages that they go on to, from 0 (highest) to 255. Requires ' +
        'driver sw.',
    ),
};

export const filterExpression = z.string().min(1).max(4096);

export const metadata = z.looseObject({
  name: resourceName,
  namespace: z.string().optional(),
  uid: z.string().optional(),
  generation: z.int().optional(),
  creationTimestamp: z.string().nullish(),
});

/** An object that the CRD does not validate. Kubernetes or a plug-in checks it when it is used. */
export const kubernetesObject = z.looseObject({}).meta({ 'x-kubernetes-preserve-unknown-fields': true });

/** An integer or a string that matches `pattern`, like Kubernetes' IntOrString. `limits` go into the CRD. */
export function intOrString(
  int: z.ZodInt,
  pattern: RegExp,
  message: string,
  limits: { minimum?: number; maximum?: number; maxLength: number },
): z.ZodType<number | string> {
  return z
    .union([int, z.string().max(limits.maxLength).regex(pattern, message)], message)
    .meta({ 'x-kubernetes-int-or-string': true, ...limits, pattern: pattern.source });
}

/** Adds a cross-field rule as both a zod refinement and a CEL rule for the API server, with one message. */
export function withRule<Schema extends z.ZodType>(
  schema: Schema,
  rule: { cel: string; holds: (value: z.output<Schema>) => boolean; message: string },
): Schema {
  const earlier = schema.meta() ?? {};
  const rules = (earlier['x-kubernetes-validations'] ?? []) as unknown[];
  return schema
    .refine(rule.holds, rule.message)
    .meta({ ...earlier, 'x-kubernetes-validations': [...rules, { rule: rule.cel, message: rule.message }] });
}

export function exactlyOneOf<Schema extends z.ZodObject>(schema: Schema, keys: string[]): Schema {
  return withRule(schema, {
    cel: `[${keys.map((key) => `has(self.${key})`).join(', ')}].exists_one(given, given)`,
    holds: (value: Record<string, unknown>) => keys.filter((key) => value[key] !== undefined).length === 1,
    message: `give exactly one of ${keys.join(', ')}`,
  });
}

/** A list whose entries have a unique `key`, so that server-side apply can merge it entry by entry. */
export function listMap<Item extends z.ZodObject>(list: z.ZodArray<Item>, key: string): z.ZodArray<Item> {
  return list
    .superRefine((items: Record<string, unknown>[], context) => {
      items.forEach((item, index) => {
        if (items.findIndex((other) => other[key] === item[key]) === index) return;
        const message = `"${String(item[key])}" is in this list twice: give each entry its own ${key}`;
        context.addIssue({ code: 'custom', path: [index, key], message });
      });
    })
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': [key] });
}

/** The member of an "exactly one of" group that is set, with its settings. */
export type Chosen<Kinds extends Record<string, z.ZodType>> = {
  [Kind in keyof Kinds]: { kind: Kind; settings: z.output<Kinds[Kind]> };
}[keyof Kinds];

export function chosen<Kinds extends Record<string, z.ZodType>>(
  kinds: Kinds,
  value: Partial<Record<keyof Kinds, unknown>>,
): Chosen<Kinds> {
  const kind = Object.keys(kinds).find((key) => value[key] !== undefined);
  if (kind === undefined) throw new Error(`expected one of ${Object.keys(kinds).join(', ')}`);
  return { kind, settings: value[kind] } as Chosen<Kinds>;
}
