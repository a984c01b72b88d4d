import { z } from 'zod';
import { nearest, suggest } from '../suggestions.ts';
import { LIMITS } from './limits.ts';
import { isFields } from './located-values.ts';
import type { FieldPath, Problem } from './problems.ts';

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  object: 'a map of fields',
  record: 'a map',
};

/** Rewrites zod's issues as messages for a YAML author. The issues must come from a parse with `reportInput`. */
export function schemaProblems(schema: z.ZodType, allIssues: Issue[]): Problem[] {
  const issues = allIssues.slice(0, 2 * LIMITS.problemsShown);
  const problems: Problem[] = [];
  // A misspelt field also shows up as a missing field, and may break a rule on its object. Report it only once.
  const explained = new Set<string>();

  for (const issue of issues) {
    if (issue.code !== 'unrecognized_keys') continue;
    const path = issue.path as FieldPath;
    const all = fieldNames(schemaAt(schema, path));
    const absent = all.filter((field) => issue.input?.[field] === undefined);
    const known = absent.length > 0 ? absent : all;
    for (const key of issue.keys.slice(0, LIMITS.problemsShown + 1)) {
      const owner = all.find(
        (field) => issue.input?.[field] !== undefined && fieldNames(schemaAt(schema, [...path, field])).includes(key),
      );
      const rename = known.length > 0 ? suggest(key, known) : 'this object has no fields, so write {}';
      const fix = owner === undefined ? rename : `move it under "${owner}"`;
      problems.push({ path: [...path, key], message: `unknown field: ${fix}` });
      explained.add(path.join()).add([...path, ...(owner === undefined ? [nearest(key, known)] : [owner, key])].join());
    }
  }
  for (const issue of issues) {
    const path = issue.path as FieldPath;
    if (issue.code === 'unrecognized_keys' || explained.has(path.join())) continue;
    explained.add(path.join());
    problems.push({ path, message: explain(issue, schemaAt(schema, path)) });
  }
  return problems;
}

function explain(issue: Issue, schema: z.core.$ZodType | undefined): string {
  const { input } = issue;
  switch (issue.code) {
    case 'invalid_type':
      return input === undefined
        ? withDescription('missing: add it', schema)
        : wrongType(issue.expected, input, schema);
    case 'invalid_value':
      if (input === undefined) return `missing: ${suggest('', issue.values.map(String))}`;
      return `${show(input)} is not known: ${suggest(typeof input === 'string' ? input : '', issue.values.map(String))}`;
    case 'too_big':
      return outOfRange(input, `at most ${issue.maximum}`);
    case 'too_small':
      return outOfRange(input, `at least ${issue.minimum}`);
    case 'invalid_format':
      return `${show(input)} is not valid: ${issue.message}`;
    default:
      return issue.message + emptyFieldHint(input, schema);
  }
}

function withDescription(message: string, schema: z.core.$ZodType | undefined): string {
  const description = schema && z.globalRegistry.get(schema)?.description;
  return description ? `${message}. ${description}` : message;
}

function fixForNumberAsText(input: number, schema: z.core.$ZodType | undefined): string {
  const [problem] = (schema && z.safeParse(schema, String(input)).error?.issues) ?? [];
  return problem?.code === 'invalid_format' ? problem.message : 'put it in quotes';
}

function wrongType(expected: string, input: unknown, schema: z.core.$ZodType | undefined): string {
  const problem = `must be ${TYPE_NAMES[expected] ?? expected}, not ${show(input)}`;
  const [firstField] = fieldNames(schema);
  if (expected === 'string' && typeof input === 'boolean')
    return `${problem}, because YAML reads this word as a boolean: put it in quotes`;
  if (expected === 'string' && typeof input === 'number') return `${problem}: ${fixForNumberAsText(input, schema)}`;
  if (expected === 'array') return `${problem}: start each entry with "- "`;
  if (expected === 'object' && firstField) return `${problem}: write { ${firstField}: … }`;
  const quoted = typeof input === 'string' && /^(true|false|\d+)$/.test(input);
  if (quoted && ['number', 'boolean'].includes(expected)) return `${problem}: remove the quotes`;
  return expected === 'number' ? withDescription(problem, schema) : problem;
}

function outOfRange(input: unknown, bound: string): string {
  if (typeof input === 'string') return `has ${input.length} characters: give ${bound}`;
  if (Array.isArray(input)) return `has ${input.length} entries: give ${bound}`;
  return `is ${show(input)}: give ${bound}`;
}

/** `discard:` with no value looks as if it were set, but YAML reads it as null. */
function emptyFieldHint(input: unknown, schema: z.core.$ZodType | undefined): string {
  if (!isFields(input)) return '';
  const empty = Object.keys(input).find(
    (key) => input[key] === undefined && unwrap(schemaAt(schema, [key])) instanceof z.ZodObject,
  );
  return empty === undefined ? '' : ` (an empty "${empty}:" counts as absent: write "${empty}: {}")`;
}

function show(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (isFields(value)) return 'a map';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

function unwrap(schema: z.core.$ZodType | undefined): z.core.$ZodType | undefined {
  const definition = schema?._zod.def;
  return definition && 'innerType' in definition ? unwrap(definition.innerType as z.core.$ZodType) : schema;
}

function schemaAt(schema: z.core.$ZodType | undefined, [step, ...rest]: FieldPath): z.core.$ZodType | undefined {
  if (step === undefined) return schema;
  const inner = unwrap(schema);
  if (inner instanceof z.ZodArray) return schemaAt(inner.element, rest);
  return inner instanceof z.ZodObject ? schemaAt((inner.shape as z.ZodRawShape)[step], rest) : undefined;
}

function fieldNames(schema: z.core.$ZodType | undefined): string[] {
  const inner = unwrap(schema);
  return inner instanceof z.ZodObject ? Object.keys(inner.shape) : [];
}
