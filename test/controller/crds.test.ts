import { execFile } from 'node:child_process';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { validate } from '../../cli/check.ts';
import { apiServerIsMissing, startApiServer } from '../support/tools/api-server.ts';
import { deviceText, documents, pipelineText, saved } from '../support/run/manifest-text.ts';
import { accepted, refused } from './manifest-cases.ts';

const GROUP_PATH = '/apis/evpipe.dev/v1alpha1';
const CACHE = process.env.EVPIPE_CACHE || join(homedir(), '.cache/evpipe');
const PATH = [process.env.PATH, join(CACHE, 'bin')].join(delimiter);

describe.skipIf(apiServerIsMissing())('the CRDs on a real API server', () => {
  let server: Awaited<ReturnType<typeof startApiServer>>;

  async function kubectl(...args: string[]) {
    const flags = [`--kubeconfig=${server.kubeconfig}`, `--cache-dir=${join(dirname(server.kubeconfig), 'cache')}`];
    const run = promisify(execFile)('kubectl', [...flags, ...args], { env: { ...process.env, PATH } });
    // Use stderr, because the error's message repeats the command line, which could match the expected words.
    return (await run.catch((error) => Promise.reject(new Error(error.stderr || error.message)))).stdout;
  }

  const check = (path: string) => validate({ filename: [path], namespace: 'default' });
  const dryRun = (path: string) => kubectl('apply', '--dry-run=server', '-o=json', '-f', path);

  beforeAll(async () => {
    server = await startApiServer({ crds: false });
    await kubectl('apply', '--warnings-as-errors', '-f', join(import.meta.dirname, '../../crds'));
    await kubectl('wait', '--for=condition=Established', '--timeout=1m', 'crds', '--all');
    // kubectl reads the schemas from this path, which the API server publishes a moment later.
    await vi.waitFor(() => server.call('GET', `/openapi/v3${GROUP_PATH}`), { timeout: 60_000 });
  });
  afterAll(() => server?.stop());

  test.each(Object.entries(accepted))(
    'the API server and check both accept %s, with the same defaults',
    async (_, manifest) => {
      const path = saved(manifest);
      const answer = JSON.parse(await dryRun(path));
      const specsOf = (resources) => resources.map(({ kind, spec }) => ({ kind, spec }));
      expect(specsOf(await check(path))).toEqual(specsOf(answer.items ?? [answer]));
    },
  );

  test.each(Object.entries(refused))('the API server and check both reject %s', async (_, [manifest, words]) => {
    const path = saved(manifest);
    await expect(check(path)).rejects.toThrow(words);
    await expect(dryRun(path)).rejects.toThrow(words);
  });

  test('a new resource has observedGeneration -1, which only the status subresource can change', async () => {
    await kubectl('apply', '-f', saved(`${pipelineText({}, '{name: unseen}')}status: {observedGeneration: 1}\n`));
    const path = `${GROUP_PATH}/namespaces/default/pipelines/unseen`;
    expect((await server.call('GET', path)).status).toEqual({ observedGeneration: -1 });

    const patch = { status: { observedGeneration: 1 } };
    const patched = await server.call('PATCH', `${path}/status`, patch, 'application/merge-patch+json');
    expect(patched).toMatchObject({ ...patch, metadata: { generation: 1 } });
  });

  test('kubectl get shows state and counts, by short name and by category', async () => {
    await kubectl('create', 'namespace', 'columns');
    await kubectl('apply', '-n=columns', '-f', saved(documents(deviceText({ workers: '3' }), pipelineText())));
    const ready = { type: 'Ready', status: 'False', reason: 'Waiting', message: 'why', observedGeneration: 1 };
    const status = {
      conditions: [{ ...ready, lastTransitionTime: '2026-01-01T00:00:00Z' }],
      nodes: { desired: 5, ready: 4, programmed: 2 },
      packets: { received: 5_000_000_030, transmitted: 5_000_000_000, dropped: 30 },
    };
    for (const path of ['eventdevices/edge', 'pipelines/web']) {
      const url = `${GROUP_PATH}/namespaces/columns/${path}/status`;
      await server.call('PATCH', url, { status }, 'application/merge-patch+json');
    }

    async function columns(shortName: string) {
      const output = await kubectl('get', shortName, '-n=columns', '-o=wide');
      const [heading, row] = output.split('\n').map((line) => line.split(/ +/));
      return Object.fromEntries(heading.map((name, index) => [name, row[index]]));
    }
    const counts = { RECEIVED: '5000000030', TRANSMITTED: '5000000000', DROPPED: '30' };
    const common = { READY: 'False', REASON: 'Waiting', ...counts, AGE: expect.stringMatching(/^\d/), MESSAGE: 'why' };
    expect(await columns('evd')).toEqual({ NAME: 'edge', DRIVER: 'sw', WORKERS: '3', NODES: '4', ...common });
    expect(await columns('evp')).toEqual({ NAME: 'web', DEVICE: 'edge', ...common });
    expect((await kubectl('get', 'evpipe', '-n=columns', '-o=name')).trim().split('\n').sort()).toEqual([
      'eventdevice.evpipe.dev/edge',
      'pipeline.evpipe.dev/web',
    ]);
  });

  test('every field is described for kubectl explain', async () => {
    const fields = (schema, path: string) =>
      Object.entries((schema.items ?? schema).properties ?? {}).flatMap(([name, field]) => [
        { path: `${path}.${name}`, description: field.description },
        ...fields(field, `${path}.${name}`),
      ]);
    const { schemas } = (await server.call('GET', `/openapi/v3${GROUP_PATH}`)).components;
    const all = ['EventDevice', 'Pipeline'].flatMap((kind) => fields(schemas[`dev.evpipe.v1alpha1.${kind}`], kind));

    expect(all.map(({ path }) => path)).toContain('Pipeline.spec.stages.filter.expression');
    expect(all.filter(({ description }) => !description)).toEqual([]);
    expect(await kubectl('explain', 'pipeline.spec.stages.filter.expression')).toContain('A tcpdump expression');
  });
});
