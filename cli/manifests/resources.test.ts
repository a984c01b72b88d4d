import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { scratchFolder } from '../../test/support/scratch.ts';
import { deviceText, documents, pipelineText } from '../../test/support/run/manifest-text.ts';
import { InputError } from '../input-error.ts';
import { readResources } from './resources.ts';
import { SEED, sizeForRun } from '../../test/support/soak.ts';

const device = deviceText({ workers: '2' });
const pipeline = pipelineText({ stages: '[{name: a, work: {cycles: 7}}, {name: b, work: {cycles: 7}}]' });
const clean = documents(device, pipeline);
const objects = [parse(device), parse(pipeline)];

async function read(content: string | Buffer, folder = scratchFolder()) {
  const path = join(folder, 'a.yaml');
  writeFileSync(path, content);
  const resources = await readResources({ filename: [path], namespace: 'default' });
  return resources.map(({ kind, metadata, spec }) => ({ kind, name: metadata.name, spec }));
}

describe('the same resources are read from each form of a file', () => {
  const fromCluster = objects.map((object) => ({
    ...object,
    metadata: { ...object.metadata, uid: 'u', resourceVersion: '7', generation: 2, managedFields: [{}] },
    status: { observedGeneration: 2 },
  }));
  const otherKinds = [
    '# Source: chart/templates/map.yaml\napiVersion: v1\nkind: ConfigMap\ndata: {a: b}\n',
    'apiVersion: tekton.dev/v1\nkind: Pipeline\nspec: {tasks: []}\n',
    'apiVersion: v1\nkind: Secret\nmetadata: {labels: {twice: a, twice: b}}\ndata: {key: !vault abc}\n',
  ];

  test.each(
    Object.entries({
      'a byte-order mark': `\uFEFF${clean}`,
      'concatenated files with byte-order marks': `\uFEFF${device}---\n\uFEFF${pipeline}`,
      CRLF: clean.replaceAll('\n', '\r\n'),
      'UTF-16, little-endian': Buffer.from(`\uFEFF${clean}`, 'utf16le'),
      'UTF-16, big-endian and unmarked': Buffer.from(clean, 'utf16le').swap16(),
      'Latin-1 in a comment': Buffer.from(`# café\n${clean}`, 'latin1'),
      'empty documents': documents('', '# nothing\n', device, '', pipeline, ''),
      'other kinds': documents(...otherKinds, clean),
      'kubectl get': JSON.stringify({ apiVersion: 'v1', kind: 'List', items: fromCluster }, null, '\t'),
      'a misspelt List': JSON.stringify({ apiVersion: 'v1', kind: 'list', items: objects }),
      'one JSON object after another': objects.map((object) => JSON.stringify(object, null, 2)).join('\n'),
      anchors: documents(device, pipelineText({ stages: '[&a {name: a, work: {cycles: 7}}, {<<: *a, name: b}]' })),
    }),
  )('%s', async (_, content) => {
    const expected = await read(clean);
    expect(expected).toMatchObject([{ spec: { workers: 2 } }, { name: 'web' }]);
    expect(await read(content)).toEqual(expected);
  });
});

describe('the error names the cause', () => {
  const aliases = Array.from({ length: 30 }, (_, level) => `k${level + 1}: &a${level + 1} [*a${level}, *a${level}]\n`);

  test.each([
    ['an empty file', '', 'found no EventDevice or Pipeline'],
    ['a binary file', gzipSync(clean), 'not UTF-8 or UTF-16 text'],
    ['Latin-1 in a value', Buffer.from(deviceText({ image: 'café' }), 'latin1'), ':5:10: this value is not UTF-8'],
    ['tabs', device.replaceAll('  ', '\t'), 'indent with spaces'],
    ['a Markdown fence', `\`\`\`yaml\n${clean}\`\`\`\n`, "remove Markdown's ``` lines"],
    ['no-break spaces', clean.replaceAll(': ', ':\u00a0'), 'replace the no-break spaces'],
    ['a missing ---', device + pipeline, ':7:1: "apiVersion" is given twice'],
    ['a missing --- after another kind', `apiVersion: v1\nkind: Secret\n${device}`, '"apiVersion" is given twice'],
    ['a Helm template', deviceText({ workers: '{{ .Values.workers }}' }), 'render it first'],
    ['a bare "!"', deviceText({ image: '! tcp' }), 'YAML drops the "!"'],
    ['a tag', deviceText({ image: '!tcp' }), 'quote a value that starts with "!"'],
    ['an alias with no anchor', deviceText({ image: '*name' }), 'no anchor &name'],
    ['a large file', '#'.repeat(4 * 2 ** 20 + 1), 'larger than the limit of 4 MiB'],
    ['a long list', `a: [${'1,'.repeat(2_000_000)}]`, 'more YAML tokens than the limit'],
    ['stray brackets', ']'.repeat(900_000), ':1:1: not valid YAML'],
    ['deep nesting', '['.repeat(100_000), 'nested deeper than the limit of 64'],
    ['an alias inside its own anchor', 'a: &a [*a]\n', 'aliases nest deeper than the limit of 64'],
    ['aliases that multiply', `k0: &a0 x\n${aliases.join('')}`, 'more values than the limit'],
  ])('%s', async (_, content, words) => {
    await expect(read(content)).rejects.toThrow(words);
  });

  test.each([
    ['nat: {}', 'unknown field: use one of'],
    ['filter: tcp', 'write { expression: … }'],
    ['meter: {rate: 1000}', 'such as 100Mbps or 10kpps'],
    ['meter: {rate: 1kpps, burst: 64KB}', 'bytes for a rate in bps'],
    ['filter: {expression: 80}', 'put it in quotes'],
    ['flows: {collector: "192.0.2.1:4739"}', "give the name of one of the EventDevice's collectors"],
  ])('a stage with %s', async (kind, words) => {
    await expect(read(pipelineText({ stages: `[{name: a, ${kind}}]` }))).rejects.toThrow(words);
  });

  test("a port in a collector's host is rejected, but an IPv6 address is accepted", async () => {
    const exportingTo = (host: string) => read(deviceText({ collectors: `[{name: noc, host: "${host}"}]` }));
    await expect(exportingTo('192.0.2.1:4739')).rejects.toThrow('put the port number in the port field');
    await expect(exportingTo('2001:db8::1')).resolves.toHaveLength(1);
  });

  test('a missing file', async () => {
    await expect(readResources({ filename: ['absent.yaml'], namespace: 'default' })).rejects.toThrow(
      'absent.yaml: cannot read it: no such file or directory',
    );
  });
});

test('a damaged manifest is either read or rejected, and never crashes the reader', async () => {
  const folder = scratchFolder();
  const pieces = [
    ...'[]{}:,-&*!|>?%@#"\'\n\t ',
    '',
    '<<: ',
    '---\n',
    '!!binary ',
    '!!set ',
    '__proto__',
    'null',
    '.inf',
  ];
  const edit = fc.tuple(fc.nat(clean.length), fc.nat(12), fc.constantFrom(...pieces));
  const property = fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 4 }), async (edits) => {
    const damaged = edits.reduce((text, [at, cut, piece]) => text.slice(0, at) + piece + text.slice(at + cut), clean);
    const outcome = await read(damaged, folder).catch((error) => error);
    expect(outcome).toBeInstanceOf(Array.isArray(outcome) ? Array : InputError);
  });
  await fc.assert(property, { seed: SEED, numRuns: sizeForRun({ ordinary: 200, soak: 5000 }) });
});
