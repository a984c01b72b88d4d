import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism, release } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../test/support/scratch.ts';
import { checkHost, thisHost } from './host.ts';

const POOL = 'sys/kernel/mm/hugepages/hugepages-2048kB';

const GOOD_NODE = {
  'proc/cpuinfo': 'flags\t\t: fpu sse4_1 sse4_2 avx',
  'proc/self/status': 'CapEff:\t000001ffffffffff\nCpus_allowed_list:\t0-2,5',
  [`${POOL}/nr_hugepages`]: '512',
  [`${POOL}/free_hugepages`]: '512',
  'sys/fs/cgroup/cpu.max': 'max 100000',
  'sys/kernel/iommu_groups/0/type': 'DMA',
  'dev/net/tun': '',
  'var/lib/kubelet/cpu_manager_state': '{"policyName":"static"}',
};

/** Returns the findings that are not ok on a healthy node with these changes. `null` removes a file. */
function problemsOf(files: Record<string, string | null>, changes = {}) {
  const root = scratchFolder();
  for (const [path, text] of Object.entries({ ...GOOD_NODE, ...files })) {
    if (text === null) continue;
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return checkHost({ root, platform: 'linux x64', dpdkVersion: () => 'DPDK 24.11.3', loadLibpcap() {}, ...changes })
    .filter(({ verdict }) => verdict !== 'ok')
    .map(({ check, verdict, found, mend }) => `${verdict} ${check}: ${found} | ${mend}`);
}

function missing() {
  throw new Error('it is not installed: run apt-get install it');
}

test('a good node has no problem', () => expect(problemsOf({})).toEqual([]));

test.each([
  [{ 'proc/cpuinfo': 'flags : fpu sse4_1' }, {}, /^fail CPUs: .*SSE4\.2/],
  [{ 'sys/fs/cgroup/cpu.max': '150000 100000' }, {}, /^warn CPUs: 4 CPUs, and a limit of 1\.5 /],
  [{ [`${POOL}/free_hugepages`]: '2' }, {}, /^warn Hugepages: 4Mi free.*vm\.nr_hugepages=[56]\d\d,/],
  [
    { 'sys/devices/system/node/node1/hugepages/hugepages-2048kB/nr_hugepages': '512' },
    {},
    /^warn Hugepages: .*NUMA node1.*\| reserve/,
  ],
  [{ 'proc/self/status': 'CapEff:\t0000000000002000' }, {}, /^warn Capabilities: no NET_ADMIN, IPC_LOCK, BPF /],
  [
    { 'var/lib/kubelet/cpu_manager_state': '{"policyName":"none"}' },
    {},
    /^warn CPU manager: the policy is none.*static/,
  ],
  [{ 'dev/net/tun': null }, {}, /^warn Tap: .*modprobe tun/],
  [{ 'sys/kernel/iommu_groups/0/type': null }, {}, /^warn IOMMU/],
  [{}, { dpdkVersion: () => 'DPDK 22.07.0' }, /^fail DPDK: 22\.07\.0 is too old/],
  [{}, { loadLibpcap: missing }, /^fail libpcap: it is not installed \| run apt-get install it$/],
  [{}, { platform: 'darwin arm64' }, /^fail System: darwin arm64/],
])('%j with %j has one problem', (files, changes, problem) => {
  expect(problemsOf(files, changes)).toEqual([expect.stringMatching(problem)]);
});

test('this machine, which runs the other tests, has no problem', () => {
  const findings = checkHost(thisHost());
  expect(findings.filter(({ verdict }) => verdict === 'fail')).toEqual([]);
  const found = Object.fromEntries(findings.map((each) => [each.check, each.found]));
  expect(found.System).toContain(release());
  expect(Number.parseInt(found.CPUs)).toBeGreaterThanOrEqual(availableParallelism());
});
