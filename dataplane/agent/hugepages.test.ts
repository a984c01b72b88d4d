import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { MiB } from '../../crds/units.ts';
import { scratchFolder } from '../../test/support/evpipe.ts';
import { freeHugepageBytes } from './hugepages.ts';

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
