import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { cpuLimit, cpusApartFrom, formatCpuList, parseCpuList, rankCpus } from './cpus.ts';

/** Writes the sysfs of a machine, given the hyperthreads of each core of each socket. */
function machine(...sockets: string[][]) {
  const sysfs = scratchFolder();
  for (const [socket, cores] of sockets.entries()) {
    for (const [core, cpu] of cores.flatMap((each) => parseCpuList(each).map((cpu) => [each, cpu] as const))) {
      const folder = join(sysfs, `devices/system/cpu/cpu${cpu}/topology`);
      mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, 'thread_siblings_list'), `${core}\n`);
      writeFileSync(join(folder, 'physical_package_id'), `${socket}\n`);
    }
  }
  return sysfs;
}

test.each([
  { sockets: [], allowed: '0-3', workers: 2, pinned: [1, 2], others: '0,3' },
  { sockets: [['0-1', '2-3']], allowed: '0-3', workers: 1, pinned: [2], others: '0-1' },
  { sockets: [['0-1', '2-3']], allowed: '0-3', workers: 2, pinned: [2, 1], others: '0,3' },
  { sockets: [['0,3', '1,4', '2,5']], allowed: '0-5', workers: 2, pinned: [1, 2], others: '0,3' },
  { sockets: [['0,3', '1,4', '2,5']], allowed: '1-2,4', workers: 2, pinned: [2, 4], others: '1' },
  { sockets: [['0,3', '1,4', '2,5']], allowed: '1-2,5', workers: 2, pinned: [2, 5], others: '1' },
  {
    sockets: [
      ['0', '2', '4'],
      ['1', '3', '5'],
    ],
    allowed: '0-5',
    workers: 2,
    pinned: [2, 4],
    others: '0-1,3,5',
  },
])('on $sockets, $workers workers get $pinned of $allowed', ({ sockets, allowed, workers, pinned, others }) => {
  const [sysfs, cpus] = [machine(...sockets), parseCpuList(allowed)];
  expect(rankCpus(cpus, sysfs).slice(0, workers)).toEqual(pinned);
  expect(formatCpuList(cpusApartFrom(pinned, cpus, sysfs))).toBe(others);
});

test.each([
  [{ 'cpu.max': '250000 100000\n' }, 2.5],
  [{ 'cpu.max': 'max 100000\n' }, undefined],
  [{ 'cpu/cpu.cfs_quota_us': '50000\n', 'cpu/cpu.cfs_period_us': '100000\n' }, 0.5],
  [{ 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' }, undefined],
  [{}, undefined],
])('the CPU limit of %j is %s', (files, limit) => {
  const cgroup = scratchFolder();
  mkdirSync(join(cgroup, 'cpu'));
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cgroup, name), text);
  expect(cpuLimit(cgroup)).toBe(limit);
});
