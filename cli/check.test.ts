import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { scratchFolder } from '../test/support/scratch.ts';
import { deviceText as device, documents, pipelineText as pipeline } from '../test/support/run/manifest-text.ts';
import { validate } from './check.ts';
import { InputError } from './input-error.ts';

/** The lines that `check` would print for files named a.yaml, b.yaml and so on. */
async function problems(...texts: string[]) {
  const folder = scratchFolder();
  texts.forEach((text, index) => writeFileSync(join(folder, `${'abc'[index]}.yaml`), text));
  try {
    await validate({ filename: [folder], namespace: 'default' });
    return [];
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return error.lines.map((line) => line.replaceAll(`${folder}/`, ''));
  }
}

const stage = (fields: string) => pipeline({ stages: `[{name: first, ${fields}}]` });

describe('an error is one line, with the file, line, field and fix', () => {
  test.each([
    [device({ wokers: '2' }), '5:3: spec.wokers: unknown field: did you mean "workers"?'],
    [device({ huge_pages: '{}' }), '5:3: spec.huge_pages: unknown field: did you mean "hugepages"?'],
    [device({ driver: 'DSW' }), '5:3: spec.driver: "DSW" is not known: did you mean "dsw"?'],
    [device({ idle: 'never' }), '5:3: spec.idle: "never" is not known: use one of sleep, spin'],
    [device({ workers: '"2"' }), '5:3: spec.workers: must be a number, not "2": remove the quotes'],
    [device({ workers: '33' }), '5:3: spec.workers: is 33: give at most 32'],
    [device({ interfaces: '[{name: no, discard: {}}]' }), /5:17: spec.interfaces\[0\].name: .*put it in quotes$/],
    [device({ interfaces: '[{name: a, discard: }]' }), /exactly one of .*write "discard: {}"/],
    [device({ hugepages: '{size: 2Mi}' }), /5:15: spec.hugepages.size: 2Mi is too little memory: set it to \d+Mi/],
    [device({ resources: '{limits: {hugepages-2Mi: 2Mi}}' }), '5:24: spec.resources.limits.hugepages-2Mi: 2Mi is too'],
    [device({ podTemplate: '{spec: {serviceAccountName: a}}' }), '5:24: spec.podTemplate.spec.serviceAccountName: '],
    [device().replace('interfaces', 'interface'), 'spec.interface: unknown field: did you mean "interfaces"?'],
    [device().replace('kind', 'Kind'), '2:1: Kind: unknown field: did you mean "kind"?'],
    [device().replace('EventDevice', 'eventdevice'), /2:1: kind: .*did you mean "EventDevice"/],
    [device().replace('evpipe.dev', 'evpipe.io'), /1:1: apiVersion: .*evpipe.dev\/v1alpha1/],
    [pipeline({ egress: undefined }), '4:1: spec: a Pipeline with no stages needs an egress'],
    [pipeline({ ingress: '{interface: wan}' }), /spec.ingress: must be a list, not a map: start each entry with "- "/],
    [stage('filtr: {expression: tcp}'), '5:26: spec.stages[0].filtr: unknown field: did you mean "filter"?'],
    [stage('plugin: {name: a}, ways: []'), 'spec.stages[0].ways: unknown field: move it under "plugin"'],
    [stage('filter: {}, expression: tcp'), 'spec.stages[0].expression: unknown field: move it under "filter"'],
    [stage('filter: {expression: tcp port}'), /5:35: spec.stages\[0\].filter.expression: .*syntax/],
    [stage('next: first, work: {}'), /spec.stages\[0\].next: packets would loop for ever/],
    ['- one\n- two\n', '1:1: not a Kubernetes resource: start with apiVersion and kind'],
  ])('common mistake %#', async (manifest, line) => {
    const found = await problems(manifest);
    expect(found).toHaveLength(1);
    expect(found[0]).toMatch(/^a\.yaml:\d+:\d+: /);
    expect(found[0]).toMatch(line);
  });
});

describe('across resources', () => {
  test('an error from the planner points to the right file', async () => {
    expect(await problems(device(), pipeline({ egress: '{interface: dmz}' }))).toEqual([
      'b.yaml:5:12: spec.egress.interface: EventDevice "edge" has no interface "dmz": use one of wan, lan',
    ]);
  });

  test('an unknown next lists the interfaces and the other stages', async () => {
    const stages = '[{name: first, next: secnd, work: {}}, {name: second, work: {}}]';
    expect(await problems(device(), pipeline({ stages }))).toEqual([
      expect.stringMatching(/no interface "secnd": use one of wan, lan, or of the stages second$/),
    ]);
  });

  test('when two Pipelines claim all of one interface, the Pipeline that is read later is rejected', async () => {
    const found = await problems(device(), pipeline({}, '{name: z}'), pipeline({}, '{name: a}'));
    expect(found).toEqual([expect.stringMatching(/^c\.yaml:.*Pipeline "z" already takes/)]);
  });

  test('creationTimestamp takes precedence over the order of reading', async () => {
    const old = pipeline({}, '{name: old, creationTimestamp: "2026-01-01T00:00:00Z"}');
    const found = await problems(device(), pipeline(), old);
    expect(found).toEqual([expect.stringMatching(/^b\.yaml:.*Pipeline "old" already takes/)]);
  });

  test('a Pipeline must name an EventDevice in its own namespace', async () => {
    expect(await problems(device(), pipeline({ device: 'egde' }))).toEqual([
      'b.yaml:5:3: spec.device: found no EventDevice "egde": did you mean "edge"?',
    ]);
    expect(await problems(device({}, '{name: edge, namespace: lab}'), pipeline())).toEqual([
      expect.stringContaining('EventDevice "edge" is in namespace lab, but this Pipeline is in default'),
    ]);
  });

  test("the Pipeline that takes an EventDevice's specs over the operator's size limit is refused", async () => {
    const filter = `{expression: "tcp${' '.repeat(4060)}"}`;
    const stages = `[${Array.from({ length: 32 }, (_, index) => `{name: s${index}, filter: ${filter}}`).join()}]`;
    const large = Array.from({ length: 16 }, (_, index) =>
      pipeline({ stages, ingress: `[{interface: wan, match: port ${index + 1}}]` }, `{name: p${index}}`),
    );
    expect(await problems(device(), documents(...large.slice(0, 15)), large[15])).toEqual([
      expect.stringMatching(/^c\.yaml:4:1: spec: .* over 2 MiB of JSON/),
    ]);
  });

  test('with no EventDevice at all, a Pipeline may name any interface and worker', async () => {
    expect(await problems(stage('workers: [31], next: dmz, work: {}'))).toEqual([]);
  });

  test('a name may be repeated only in another namespace', async () => {
    expect(await problems(device(), device({}, '{name: edge, namespace: lab}'))).toEqual([]);
    expect(await problems(device(), device())).toEqual([
      'b.yaml:3:12: metadata.name: EventDevice default/edge is also defined at a.yaml:3:12: rename one of them',
    ]);
  });

  test('the errors in all files are reported together, up to a limit', async () => {
    expect(await problems(device({ workers: '0' }), pipeline({ paused: '1' }))).toHaveLength(2);
    const many = await problems(documents(...Array(50).fill(device({ workers: '0' }))));
    expect(many.slice(20)).toEqual(['there are more errors: fix these first']);
  });
});

test('the YAML and JSON files in a folder are read once each, and hidden files and subfolders are skipped', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'old.yaml'));
  writeFileSync(join(folder, 'device.YML'), device());
  for (const name of ['.#device.yaml', 'device.yaml~', 'README.md']) writeFileSync(join(folder, name), '[');
  const resources = await validate({ filename: [folder, join(folder, 'device.YML')], namespace: 'lab' });
  expect(resources).toMatchObject([{ kind: 'EventDevice', namespace: 'lab' }]);
});
