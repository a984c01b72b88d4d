import { execFileSync } from 'node:child_process';
import { accessSync, constants, mkdtempSync, readdirSync, readFileSync, rmdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { API_VERSION } from '../../../crds/fields.ts';
import { formatCpuList, parseCpuList } from '../../../dataplane/agent/host/cpus.ts';
import { CPU_REQUEST_VARIABLE } from '../../../model/names.ts';
import { eventDevice, pipeline, startEvpipe, startRun, toYaml, writeManifest } from '../../support/run/evpipe.ts';
import { pluginFile } from '../../support/run/plugins.ts';
import { scratchFolder } from '../../support/scratch.ts';

const AGENT = join(import.meta.dirname, '../../../dataplane/agent/main.ts');

const cpusOf = (status: string) => /^Cpus_allowed_list:\s*(\S+)/m.exec(status)![1];
const two = parseCpuList(cpusOf(readFileSync('/proc/self/status', 'utf8'))).slice(0, 2);
const [first, second, both] = [String(two[0]), String(two[1]), formatCpuList(two)];
const onTwoCpus = ['taskset', '--cpu-list', both];

const interfaces = [
  { name: 'in', vdev: { args: 'net_null0,no-rx=1' } },
  { name: 'sink', discard: {} },
  { name: 'copies', discard: {} },
];
const route = { ingress: [{ interface: 'in' }], egress: { interface: 'sink' } };

/** This process's cpuset in cgroup v1, if the tests may make cpusets inside it. */
function findOwnCpuset() {
  try {
    const folder = join('/sys/fs/cgroup/cpuset', readFileSync('/proc/self/cpuset', 'utf8').trim());
    accessSync(join(folder, 'cpuset.cpus'), constants.W_OK);
    return folder;
  } catch {
    return undefined;
  }
}

function threadsOf(pid?: number) {
  return readdirSync(`/proc/${pid}/task`).flatMap((id) => {
    try {
      const status = readFileSync(`/proc/${pid}/task/${id}/status`, 'utf8');
      return { name: /^Name:\s*(.*)/.exec(status)![1], cpus: cpusOf(status) };
    } catch {
      return [];
    }
  });
}

/** The distinct affinities in each group of threads, as the kernel reports them. */
function placementOf(pid?: number) {
  const groups: Record<string, Set<string>> = {};
  for (const { name, cpus } of threadsOf(pid)) {
    const group = /^(worker-\d+|scheduler)$/.test(name) ? name : name.startsWith('script-') ? 'scripts' : 'others';
    (groups[group] ??= new Set()).add(cpus);
  }
  return Object.fromEntries(Object.entries(groups).map(([group, lists]) => [group, [...lists].join(' and ')]));
}

/** Each pod has a folder of its own for temporary files, and so never sees another's CPU locks. */
async function startPod(spec: object, env: Record<string, string>, through = onTwoCpus) {
  const folder = scratchFolder();
  const device = { name: 'edge', generation: 1, spec: { hugepages: { enabled: false }, interfaces, ...spec } };
  const pipelines = [{ name: 'p', generation: 1, spec: { device: 'edge', ...route } }];
  writeFileSync(join(folder, 'specs.json'), JSON.stringify({ apiVersion: API_VERSION, device, pipelines }));
  const flags = [`--specs=${folder}/specs.json`, '--listen=127.0.0.1:0'];
  const agent = startEvpipe(flags, { main: AGENT, through, env: { TMPDIR: folder, ...env } });
  await expect.poll(agent.stderr).toContain('"listening"');
  const address = /"address":"(.*?)"/.exec(agent.stderr())?.[1];
  return { ...agent, status: async () => (await fetch(`http://${address}/status`)).json() };
}

test("with a CPU to spare only script threads share the worker's CPU, and a second run does not take it", async () => {
  const folder = scratchFolder();
  const launch = { through: onTwoCpus, env: { TMPDIR: folder } };
  const device = eventDevice({ interfaces, plugins: [{ name: 'ts', file: pluginFile('inspect.ts') }] });
  const manifest = writeManifest(join(folder, 'manifest.yaml'), [device, pipeline('p', route)]);
  const run = startRun(['-f', manifest, '--watch', '--listen', '127.0.0.1:0'], launch);
  await run.logged('running');

  // These stages start threads of their own, long after the placement was chosen.
  const stages = [
    { name: 'copy', mirror: { interface: 'copies' } },
    { name: 'script', plugin: { name: 'ts' } },
  ];
  writeManifest(manifest, [device, pipeline('p', { ...route, stages })]);
  await run.logged('applied the manifests');
  const other = startRun(['-f', '-'], { ...launch, input: toYaml([device, pipeline('p', route)]) });
  await other.logged('running');

  // Outside a pod, the worker changes places with Node if another program keeps its CPU busy.
  const apart = (more = {}) =>
    expect.toBeOneOf(
      [
        [first, second],
        [second, first],
      ].map(([others, worker]) => ({ 'worker-0': worker, others, ...more })),
    );
  await expect.poll(() => placementOf(run.child.pid)).toEqual(apart({ scripts: both }));
  const { cpus } = await (await run.get('/status')).json();
  expect(cpus).toEqual({ allowed: both, pinned: true, threads: apart({ scripts: both }) });
  expect(placementOf(other.child.pid)).toEqual({ 'worker-0': both, others: both });

  await run.stop();
  await expect.poll(() => placementOf(other.child.pid)).toEqual(apart());
});

test('a pod pins its worker on CPUs of its own, and not on a pool that is larger than its request', async () => {
  const [exclusive, shared] = await Promise.all(
    ['2', '0.5'].map((request) => startPod({ spareCpu: true }, { [CPU_REQUEST_VARIABLE]: request })),
  );
  const pinned = { 'worker-0': second, others: first };
  expect(placementOf(exclusive.child.pid)).toEqual(pinned);
  expect(await exclusive.status()).toMatchObject({ warnings: [], cpus: { pinned: true, threads: pinned } });
  expect(placementOf(shared.child.pid)).toEqual({ 'worker-0': both, others: both });
  expect((await shared.status()).warnings).toEqual([expect.stringMatching(/^spareCpu has no effect.*static/)]);

  // A kernel before 6.2 gives every thread the whole cpuset like this, when the container runtime writes the cpuset.
  execFileSync('taskset', ['--all-tasks', '--cpu-list', '--pid', '0-1023', String(exclusive.child.pid)]);
  await expect.poll(() => placementOf(exclusive.child.pid)).toEqual(pinned);
});

test.runIf(findOwnCpuset())('the threads follow a cpuset that changes', async () => {
  const cpuset = mkdtempSync(join(findOwnCpuset()!, 'evpipe-test-'));
  // This runs after the agent has been killed, because the last of these hooks runs first.
  onTestFinished(() => rmdirSync(cpuset));
  const setCpus = (cpus: string) => writeFileSync(join(cpuset, 'cpuset.cpus'), cpus);
  writeFileSync(join(cpuset, 'cpuset.mems'), readFileSync(join(cpuset, '../cpuset.mems')));
  setCpus(second);
  const inCpuset = ['sh', '-c', `echo $$ > ${cpuset}/cgroup.procs && exec "$@"`, '-'];
  const pod = await startPod({ spareCpu: true }, { [CPU_REQUEST_VARIABLE]: '2' }, inCpuset);
  expect((await pod.status()).warnings).toEqual([expect.stringMatching(/^spareCpu has no effect/)]);

  setCpus(both);
  await expect.poll(() => placementOf(pod.child.pid)).toEqual({ 'worker-0': second, others: first });
  expect((await pod.status()).warnings).toEqual([]);
  setCpus(first);
  await expect.poll(async () => (await pod.status()).cpus.allowed).toBe(first);
  expect(placementOf(pod.child.pid)).toEqual({ 'worker-0': first, others: first });
});
