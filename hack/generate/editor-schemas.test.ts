import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { parseDocuments } from '../../cli/manifests/documents.ts';
import { accepted } from '../../test/controller/manifest-cases.ts';
import { deviceText, pipelineText } from '../../test/support/run/manifest-text.ts';
import { editorSchemas } from './editor-schemas.ts';

const ajv = new Ajv({ strictKeywords: true });
for (const [name, schema] of editorSchemas()) ajv.addSchema(schema, name);

const errorPathIn = (value: unknown) => (ajv.validate('manifest.json', value) ? undefined : ajv.errors[0].dataPath);

test('an editor accepts what the API server accepts, and leaves other kinds alone', () => {
  for (const [name, text] of Object.entries(accepted)) {
    if (typeof text !== 'string') continue;
    for (const { value } of parseDocuments({ name, text })) expect(errorPathIn(value), name).toBeUndefined();
  }
  expect(errorPathIn({ apiVersion: 'tekton.dev/v1', kind: 'Pipeline', spec: { tasks: [] } })).toBeUndefined();
});

test.each([
  ['.spec', deviceText({ wokers: '2' })],
  ['.spec.driver', deviceText({ driver: 'SW' })],
  ['.spec.stages[0].priority', pipelineText({ stages: '[{name: a, priority: 256, work: {}}]' })],
])('an editor marks an error at %s', (path, text) => {
  expect(errorPathIn(parse(text))).toBe(path);
});
