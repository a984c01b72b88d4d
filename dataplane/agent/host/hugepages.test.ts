import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { MiB } from '../../../crds/units.ts';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { explainMissingPages, findNumaWarning, freeHugepageBytes } from './hugepages.ts';

const pool = {
  'kernel/mm/hugepages/hugepages-2048kB/free_hugepages': 100,
  'kernel/mm/hugepages/hugepages-2048kB/resv_hugepages': 30,
};

function sysfs(files: Record<string, number | string>) {
  const root = scratchFolder();
  for (const [path, value] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), `${value}\n`);
  }
  return root;
}

test('pages that others have reserved, and pages of another size, are not free', () => {
  const root = sysfs({ ...pool, 'fs/cgroup/hugetlb.2MB.max': 'max' });
  expect(freeHugepageBytes('2Mi', root)).toBe(140 * MiB);
  expect(freeHugepageBytes('1Gi', root)).toBe(0);
});

test("a container gets what is left of its cgroup's limit", () => {
  const root = sysfs({ ...pool, 'fs/cgroup/hugetlb.2MB.max': 64 * MiB, 'fs/cgroup/hugetlb.2MB.current': 4 * MiB });
  expect(freeHugepageBytes('2Mi', root)).toBe(60 * MiB);
});

test('missing pages are put down to the pool only if that is short', () => {
  const explain = (mebibytes: number) => explainMissingPages({ pageSize: '2Mi', bytes: mebibytes * MiB }, sysfs(pool));
  expect(explain(142)).toMatch(/^the node has 140Mi of 2Mi pages to give, and the dataplane needs 142Mi/);
  expect(explain(140)).toMatch(/^if pages were reserved after the node's kubelet started/);
});

test('CPUs that are all far from the pages bring a warning', () => {
  const root = sysfs({
    'devices/system/node/online': '0-1',
    'devices/system/node/node0/cpu0/online': 1,
    'devices/system/node/node0/hugepages/hugepages-2048kB/nr_hugepages': 64,
    'devices/system/node/node1/cpu1/online': 1,
    'devices/system/node/node1/hugepages/hugepages-2048kB/nr_hugepages': 0,
  });
  expect(findNumaWarning([1], '2Mi', root)).toContain('the hugepages are on NUMA node0');
  expect(findNumaWarning([0, 1], '2Mi', root)).toBeUndefined();
  expect(findNumaWarning([1], '2Mi', sysfs({}))).toBeUndefined();
});
