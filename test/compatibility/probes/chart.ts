import { join } from 'node:path';
import { readYaml, type Checkout } from '../checkout.ts';
import { entriesOf, Facts, leavesOf } from '../facts.ts';

const SCHEMA_KEYWORDS = /^(type|default|(min|max)(imum|Length|Items|Properties)|x-kubernetes-(?!validations).*)$/;
/** Wording, queries and the version change from release to release. */
const UNGUARDED =
  /\.data\.|kubernetes\.io\/version$|\.spec\.groups\[\]\.(?!rules\[\]\.(alert|annotations\.runbook_url)$)/;

function addSchema(facts: Facts, path: string, schema) {
  for (const [keyword, value] of Object.entries(schema)) {
    if (SCHEMA_KEYWORDS.test(keyword))
      facts.add(path, `${keyword} ${typeof value === 'object' ? JSON.stringify(value) : value}`);
  }
  facts.add(path, ...(schema.enum ?? []).map((value) => `enum ${value}`));
  for (const [name, field] of Object.entries(schema.properties ?? {})) {
    addSchema(facts, `${path}.${name}`, field);
  }
  // A new required field would refuse old manifests, unless it has a default.
  const required = (schema.required ?? []).filter((name) => schema.properties[name].default === undefined);
  if (schema.properties) facts.add(path, `requires ${required.sort().join(' ') || 'nothing'}`);
  if (schema.items) addSchema(facts, `${path}[]`, schema.items);
  if (schema.additionalProperties) addSchema(facts, `${path}.*`, schema.additionalProperties);
}

/** Every field of the CRDs, with its type, enum values, default and limits. */
export async function crds(checkout: Checkout) {
  const facts = new Facts();
  for (const { metadata, spec } of await checkout.crds()) {
    facts.add(metadata.name, spec.scope, ...leavesOf('', spec.names).map(([, name]) => name));
    for (const { name, served, schema, subresources } of spec.versions) {
      facts.add(`${metadata.name} ${name}`, `served ${served}`, ...Object.keys(subresources));
      addSchema(facts, `${name} ${spec.names.kind}`, schema.openAPIV3Schema);
    }
  }
  return facts;
}

const nameOf = ({ kind, metadata }) => `${kind}/${metadata.name}`;

/** The default of every value, and everything in the rendered objects that changes when all values are set. */
export async function chart(checkout: Checkout, release: string) {
  const valuesFile = join(release, 'inputs/chart-values.yaml');
  const [[defaults], plain, custom] = await Promise.all([
    checkout.helm(['show', 'values']),
    checkout.renderChart(),
    checkout.renderChart('--values', valuesFile),
  ]);
  const facts = new Facts();
  facts.addJson('values', defaults, /^(?!values\.image\.tag$)/);

  for (const object of plain) {
    facts.add(nameOf(object), 'rendered by default');
    if (!custom.some((other) => nameOf(other) === nameOf(object))) facts.add(nameOf(object), 'removed by the values');
    // Kubernetes refuses an upgrade that changes a selector.
    if (object.kind === 'Deployment')
      facts.add(nameOf(object), JSON.stringify(Object.entries(object.spec.selector.matchLabels).sort()));
  }
  const unchanged = new Set(plain.flatMap((object) => leavesOf(nameOf(object), object)).map(String));
  for (const [path, value] of custom.flatMap((object) => leavesOf(nameOf(object), object))) {
    // The operator's rights follow its code, and the chart suite checks them.
    if (!unchanged.has(String([path, value])) && !UNGUARDED.test(path) && !/^Role\/.*\.rules/.test(path))
      facts.add(path, value);
  }
  const alerts = leavesOf('', custom).flatMap(([path, value]) => (path.endsWith('.alert') ? value : []));
  for (const name of readYaml(valuesFile)[0].monitoring.rules.without) {
    facts.add(`alert ${name}`, alerts.includes(name) ? 'rendered' : 'removed by the values');
  }
  return facts;
}

/** The chart's values that the release's values file does not set. */
export async function findUnsetValues(checkout: Checkout, release: string) {
  const pathsOf = ([values]: unknown[]) => entriesOf('values', values).map(([path]) => path);
  const given = pathsOf(readYaml(join(release, 'inputs/chart-values.yaml')));
  return pathsOf(await checkout.helm(['show', 'values'])).filter((path) => !given.includes(path));
}
