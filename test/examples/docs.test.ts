import { globSync, readFileSync } from 'node:fs';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { z } from 'zod';
import { validate } from '../../cli/check.ts';
import { GROUP } from '../../crds/fields.ts';
import {
  eventDeviceSpec,
  eventDeviceStatus,
  interfaceSpec,
  pipelineSpec,
  pipelineStatus,
  stageSpec,
} from '../../crds/index.ts';
import { compileFilter } from '../../dataplane/filter/compile.ts';
import { deviceText, saved } from '../support/run/manifest-text.ts';

/** Matches a fenced block of YAML, or a here-document that holds a resource. */
const MANIFEST = /^( *)```ya?ml\b.*\n(?<fenced>[^]*?)^\1```|<<-? ?'?(\w+)'?.*\n(?<here> *apiVersion:[^]*?)^ *\3$/gm;

const manifestsIn = (markdown: string) =>
  [...markdown.matchAll(MANIFEST)].map(({ index, groups }) => ({
    line: markdown.slice(0, index).split('\n').length,
    text: groups.fenced ?? groups.here,
  }));

const someOf = (schema: z.ZodObject) => z.strictObject(schema.shape).partial();
const oneOrMore = (schema: z.ZodType) => [
  z.preprocess((value: object) => ({ name: 'left-out', ...value }), schema),
  z.array(schema),
];
const ajv = new Ajv();
const isChartValues = ajv.compile(JSON.parse(readFileSync('charts/evpipe/values.schema.json', 'utf8')));

/** A YAML block that has no `kind` must match one of these schemas. */
const FRAGMENTS = [
  someOf(z.object({ spec: someOf(eventDeviceSpec), status: someOf(eventDeviceStatus) })),
  someOf(z.object({ spec: someOf(pipelineSpec), status: someOf(pipelineStatus) })),
  someOf(eventDeviceSpec),
  someOf(pipelineSpec),
  ...oneOrMore(stageSpec),
  ...oneOrMore(interfaceSpec),
  pipelineSpec.shape.ingress,
];

function checkFilters(value: unknown) {
  for (const [key, field] of Object.entries(typeof value === 'object' ? (value ?? {}) : {})) {
    const filter = ['expression', 'match'].includes(key) && typeof field === 'string' && compileFilter(field);
    if (filter && !filter.ok) throw new Error(`${key}: ${filter.message}`);
    checkFilters(field);
  }
}

function checkFragment(value: unknown) {
  const results = FRAGMENTS.map((schema) => schema.safeParse(value));
  if (results.some(({ success }) => success)) return checkFilters(value);
  // The monitoring tests check the Prometheus configuration with a real Prometheus.
  if (isChartValues(value) || Object.hasOwn(value as object, 'scrape_configs')) return;
  const faults = new Set(results.map(({ error }) => z.prettifyError(error)));
  throw new Error(`the YAML is neither part of a resource nor the chart's values:\n${[...faults].join('\n')}`);
}

async function checkManifest(text: string) {
  const values = parseAllDocuments(text, { merge: true }).map((document) => {
    if (document.errors.length > 0) throw document.errors[0];
    return document.toJS();
  });
  for (const value of values) if (!value.apiVersion) checkFragment(value);
  const isOurs = ({ apiVersion, kind }) => apiVersion?.includes(GROUP) || ['EventDevice', 'Pipeline'].includes(kind);
  if (values.some(isOurs)) await validate({ filename: [saved(text)], namespace: 'default' });
}

// extending.test.ts runs that page's manifest, which uses a kind that the page itself adds.
const pages = globSync(['README.md', 'docs/**/*.md']).filter((page) => page !== 'docs/extending.md');
const manifests = pages.flatMap((page) =>
  manifestsIn(readFileSync(page, 'utf8')).map(({ line, text }) => [`${page}:${line}`, text]),
);

test.each(manifests)('the manifest at %s is valid', (_, text) => expect(checkManifest(text)).resolves.toBeUndefined());

test('finds manifests in fences, in lists and in here-documents', () => {
  const page = "```yaml\na: 1\n```\n- ```\n\n  ```yml\n  b: 2\n  ```\n```sh\ncat <<'EOF' | x\napiVersion: v1\nEOF\n```";
  expect(manifestsIn(page).map(({ text }) => text.trim())).toEqual(['a: 1', 'b: 2', 'apiVersion: v1']);
});

test.each([
  [deviceText({ wokers: '2' }), 'did you mean "workers"'],
  ['spec: {driver: fast}', 'spec.driver'],
  ['filter: {expresion: tcp}', 'expresion'],
  ['- {name: a, filter: {expression: tcp port}}', 'syntax'],
  ['interfaces: [{name: a}]', 'give exactly one of'],
  ['replicas: two', "nor the chart's values"],
])('the check rejects %j', async (text, words) => {
  await expect(checkManifest(text)).rejects.toThrow(words);
});
