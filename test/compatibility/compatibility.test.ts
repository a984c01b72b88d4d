import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, test } from 'vitest';
import { apiServerIsMissing } from '../support/tools/api-server.ts';
import { Checkout } from './checkout.ts';
import { isResource, pathOf } from './cluster.ts';
import { PROBES } from './probes/index.ts';
import { upgrade, UPGRADE_FACTS } from './probes/upgrade.ts';

const ROOT = join(import.meta.dirname, '../..');
const RELEASES = join(import.meta.dirname, 'releases');

/** Parses the JSON in a ConfigMap or an annotation, so that a later release may add keys to it. */
function decode(text: string) {
  if (text.startsWith('H4sI')) return JSON.parse(String(gunzipSync(Buffer.from(text, 'base64'))));
  return text.startsWith('{') ? JSON.parse(text) : text;
}

const decodeAll = (texts: Record<string, string> = {}) =>
  Object.fromEntries(Object.entries(texts).map(([key, text]) => [key, decode(text)]));

function withoutStatus({ metadata, data, ...object }) {
  delete object.status;
  return { ...object, metadata: { ...metadata, annotations: decodeAll(metadata.annotations) }, data: decodeAll(data) };
}

const byPath = (objects, pick = (object) => object) =>
  Object.fromEntries(objects.map((object) => [pathOf(object), pick(object)]));

describe.concurrent.each(readdirSync(RELEASES))('release %s', (version) => {
  const release = join(RELEASES, version);
  const factsFile = (name: string) => join(release, `facts/${name}.yaml`);

  test.skipIf(apiServerIsMissing())('stored objects, cluster commands, metrics and routes', async ({ expect }) => {
    await using checkout = new Checkout(ROOT);
    const { stored, restored, refusals, reconciled, facts } = await upgrade(checkout, release);

    expect.soft(byPath(restored), 'the CRDs keep every stored field').toMatchObject(byPath(stored));
    expect.soft(refusals, 'the CRDs accept every stored spec').toEqual([]);
    expect
      .soft(byPath(reconciled, withoutStatus), 'the operator keeps the last good specs and all else that was stored')
      .toMatchObject(
        byPath(
          stored.filter(({ kind }) => kind !== 'Role'),
          withoutStatus,
        ),
      );

    const templates = (objects) =>
      byPath(
        objects.filter(({ kind }) => kind === 'DaemonSet'),
        ({ spec }) => spec.template,
      );
    expect.soft(templates(reconciled), 'an operator upgrade replaces no pod').toEqual(templates(restored));

    const retired = (objects) => byPath(objects.filter(isResource), ({ status }) => status.retiredPackets);
    expect.soft(retired(reconciled), 'packet totals are carried on').toEqual(retired(stored));

    for (const [name, found] of Object.entries(facts)) expect.soft(found.findBroken(factsFile(name)), name).toEqual([]);
  });

  // The recorded files decide what runs, so a newer probe skips older releases and a removed probe fails.
  const recorded = readdirSync(join(release, 'facts')).map((file) => basename(file, '.yaml'));
  for (const name of recorded.filter((name) => !UPGRADE_FACTS.includes(name))) {
    test(name, async ({ expect }) => {
      await using checkout = new Checkout(ROOT);
      expect((await PROBES[name](checkout, release)).findBroken(factsFile(name))).toEqual([]);
    });
  }
});
