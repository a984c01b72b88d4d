import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { MiB } from '../../../crds/units.ts';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { findVfioProblem } from './vfio.ts';

const ADDRESS = '0000:3b:02.0';

function problemWith({ driver = 'vfio-pci', node = '7', capabilities = '4000', locked = String(8 * MiB) }) {
  const root = scratchFolder();
  const device = `sys/bus/pci/devices/${ADDRESS}`;
  const files = {
    [`${device}/vendor`]: '',
    [`sys/bus/pci/drivers/${driver}/bind`]: '',
    'sys/kernel/iommu_groups/7/type': '',
    [`dev/vfio/${node}`]: '',
    'proc/self/status': `CapPrm:\t0000000000004000\nCapEff:\t${capabilities.padStart(16, '0')}\n`,
    'proc/self/limits': `Max locked memory         ${locked}              unlimited            bytes\n`,
  };
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  symlinkSync(`../../drivers/${driver}`, join(root, device, 'driver'));
  symlinkSync('../../../../kernel/iommu_groups/7', join(root, device, 'iommu_group'));
  return findVfioProblem(ADDRESS, 100 * MiB, root);
}

test.each([
  [{ node: 'noiommu-7' }, 'no-IOMMU mode'],
  [{ node: '8' }, 'has no /dev/vfio/7 here'],
  [{ capabilities: '2000' }, 'IPC_LOCK'],
])('%j is explained', (host, words) => {
  expect(problemWith(host)).toContain(words);
});

test.each([{}, { capabilities: '0', locked: 'unlimited' }, { driver: 'mlx5_core', node: '8' }])(
  '%j is left to DPDK',
  (host) => {
    expect(problemWith(host)).toBeUndefined();
  },
);
