import { API_VERSION } from '../../crds/fields.ts';
import type { ResourceKind } from './definitions.ts';
import type { StructuralSchema } from './structural-schema.ts';

/** Renders the API reference as Markdown, with one table for each object that has fields. */
export function apiReference(kinds: ResourceKind[]): string {
  return [
    '# API reference',
    `Both kinds are namespaced, in \`${API_VERSION}\`. \`kubectl get evpipe\` lists them together, ` +
      'and `kubectl explain` shows the text below.',
    ...kinds.flatMap(({ kind, shortName, schema }) => [
      `## ${kind}`,
      `${schema.description ?? ''} Its short name is \`${shortName}\`.`,
      ...fieldsOf(schema).flatMap(([name, field]) => sections(`${kind}.${name}`, field)),
    ]),
  ].join('\n\n');
}

function fieldsOf(schema: StructuralSchema): [string, StructuralSchema][] {
  return Object.entries(schema.properties ?? {});
}

function sections(path: string, schema: StructuralSchema): string[] {
  if (schema.items) return sections(`${path}[]`, schema.items);
  const fields = fieldsOf(schema);
  if (fields.length === 0) return [];

  const rows = fields.map(([name, field]) => [
    code(name),
    typeOf(`${path}.${name}`, field),
    schema.required?.includes(name) ? 'required' : defaultOf(field),
    field.description ?? '',
  ]);
  const rules = (schema['x-kubernetes-validations'] ?? []).map(({ message }) => `Rule: ${message}.`);
  return [
    `### ${code(path)}`,
    [schema.description ?? '', ...rules].join(' '),
    table(['Field', 'Type', 'Default', 'Description'], rows),
    ...fields.flatMap(([name, field]) => sections(`${path}.${name}`, field)),
  ];
}

function typeOf(path: string, schema: StructuralSchema): string {
  if (schema.enum) return schema.enum.map((value) => code(String(value))).join(', ');
  if (schema.items) return `list (${range(schema.minItems, schema.maxItems)}) of ${typeOf(path, schema.items)}`;
  if (schema.additionalProperties) return `map of ${typeOf(path, schema.additionalProperties)}`;
  if (schema.properties) return `[object](#${path.toLowerCase().replace(/[^a-z0-9]/g, '')})`;
  if (schema.type === 'integer' && schema.maximum !== undefined) {
    return `integer (${range(schema.minimum, schema.maximum)})`;
  }
  return schema.type ?? 'integer or string';
}

function range(min: number | undefined, max: number | undefined): string {
  return min === undefined ? `up to ${String(max)}` : `${min} to ${String(max)}`;
}

function defaultOf({ default: value }: StructuralSchema): string {
  if (value === undefined) return '';
  return code(typeof value === 'string' ? value : JSON.stringify(value));
}

function table(heading: string[], rows: string[][]): string {
  return [heading, heading.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`)
    .join('\n');
}

function code(text: string): string {
  return `\`${text}\``;
}
