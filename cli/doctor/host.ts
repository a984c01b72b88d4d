/** Checks that this machine can run a dataplane, either through `evpipe run` or as a Kubernetes node. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { formatBytes, toBytes } from '../../crds/units.ts';
import { cpuLimit, parseCpuList } from '../../dataplane/agent/host/cpus.ts';
import { findNumaWarning, freeHugepageBytes } from '../../dataplane/agent/host/hugepages.ts';
import { native } from '../../dataplane/agent/ffi/native.ts';
import { loadLibpcap } from '../../dataplane/filter/libpcap.ts';
import { messageOf } from '../../service/errors.ts';
import { counted } from '../../service/plural.ts';
import { defaultDevicePlan } from '../default-device.ts';
import { fail, isAtLeast, ok, STATIC_CPU_MANAGER, warn, type Finding, type Outcome } from './finding.ts';

const MIN_DPDK = '22.11.4';
const CAPABILITIES = { NET_ADMIN: 12n, NET_RAW: 13n, IPC_LOCK: 14n, BPF: 39n };

export interface Host {
  /** The directory that contains /proc, /sys, /dev and /var. */
  root: string;
  /** The operating system and architecture, such as `linux x64`. */
  platform: string;
  /** Both functions throw if their library cannot be loaded. */
  dpdkVersion: () => string;
  loadLibpcap: () => unknown;
}

export function thisHost(): Host {
  const platform = `${process.platform} ${process.arch}`;
  return { root: '', platform, dpdkVersion: () => native().dpdkVersion(), loadLibpcap };
}

/** Returns an empty string if the file cannot be read. */
function read({ root }: Host, path: string): string {
  try {
    return readFileSync(root + path, 'utf8').trim();
  } catch {
    return '';
  }
}

function processStatus(host: Host, field: string): string {
  return new RegExp(`^${field}:\\s*(.*)`, 'm').exec(read(host, '/proc/self/status'))?.[1] ?? '';
}

function allowedCpus(host: Host): number[] {
  return parseCpuList(processStatus(host, 'Cpus_allowed_list'));
}

/** Splits one of evpipe's error messages into the problem and the fix, which follows the last colon or semicolon. */
function failure(error: unknown): Outcome {
  const [, found = messageOf(error), fix = 'install it'] =
    /^(.*)[:;] ((?:run|install) .*)$/s.exec(messageOf(error)) ?? [];
  return fail(found, fix);
}

function checkDpdk(host: Host): Outcome {
  const version = host.dpdkVersion().replace(/^DPDK /, '');
  return isAtLeast(version, MIN_DPDK) ? ok(version) : fail(`${version} is too old`, `install ${MIN_DPDK} or later`);
}

function checkLibpcap(host: Host): Outcome {
  host.loadLibpcap();
  return ok('filters can be compiled');
}

function checkCpus(host: Host): Outcome {
  if (!/^flags\s*:.* sse4_2\b/m.test(read(host, '/proc/cpuinfo'))) {
    return fail('the CPU has no SSE4.2, which DPDK needs', "in a virtual machine, pass the host's CPU model through");
  }
  const { length } = allowedCpus(host);
  const limit = cpuLimit(`${host.root}/sys/fs/cgroup`) ?? Infinity;
  if (limit >= length) return ok(`${counted(length, 'CPU')} for workers`);
  const found = `${counted(length, 'CPU')}, and a limit of ${Number(limit.toFixed(2))} CPUs that throttles any further workers`;
  return warn(found, "raise the container's CPU limit, or keep workers within it");
}

function checkHugepages(host: Host): Outcome {
  const sysfs = `${host.root}/sys`;
  const needed = defaultDevicePlan().memory.bytes;
  const pools = (['2Mi', '1Gi'] as const).map((size) => ({ size, free: Math.max(0, freeHugepageBytes(size, sysfs)) }));
  const pool = pools.find(({ free }) => free >= needed);
  if (!pool) {
    const free = pools[0]?.free ?? 0;
    const reserved = Number(read(host, '/sys/kernel/mm/hugepages/hugepages-2048kB/nr_hugepages'));
    const pages = reserved + Math.ceil((needed - free) / toBytes('2Mi'));
    return warn(
      `${formatBytes(free)} free, and a small dataplane needs ${formatBytes(needed)}: evpipe run falls back to ordinary memory`,
      `run sysctl -w vm.nr_hugepages=${pages}, and on a node restart the kubelet`,
    );
  }
  const [found, fix] = findNumaWarning(allowedCpus(host), pool.size, sysfs)?.split(': ') ?? [];
  return found && fix ? warn(found, fix) : ok(`${formatBytes(pool.free)} free in pages of ${pool.size}`);
}

function checkCapabilities(host: Host): Outcome {
  const held = BigInt(`0x0${processStatus(host, 'CapEff')}`);
  const missing = Object.entries(CAPABILITIES).flatMap(([name, bit]) => ((held >> bit) & 1n ? [] : name));
  if (missing.length === 0) return ok('sufficient for every kind of interface');
  return warn(
    `no ${missing.join(', ')}`,
    'use sudo for afPacket, afXdp, tap or pci interfaces; pcap files need no capability',
  );
}

function checkTun({ root }: Host): Outcome {
  if (existsSync(`${root}/dev/net/tun`)) return ok('/dev/net/tun exists');
  return warn('there is no /dev/net/tun', 'for tap interfaces run modprobe tun, or give the container that device');
}

function checkIommu({ root }: Host): Outcome {
  const folder = `${root}/sys/kernel/iommu_groups`;
  const { length } = existsSync(folder) ? readdirSync(folder) : [];
  if (length > 0) return ok(counted(length, 'group'));
  return warn(
    'no IOMMU is enabled',
    'for pci interfaces, enable the IOMMU in the firmware, and on Intel boot with intel_iommu=on',
  );
}

/** Returns undefined on a machine that has no kubelet. */
function checkCpuManager(host: Host): Outcome | undefined {
  const policy = /"policyName":\s*"(\w+)"/.exec(read(host, '/var/lib/kubelet/cpu_manager_state'))?.[1];
  if (policy === undefined) return undefined;
  return policy === 'static'
    ? ok('static')
    : warn(`the policy is ${policy}, so workers share their CPUs`, STATIC_CPU_MANAGER);
}

const CHECKS: Record<string, (host: Host) => Outcome | undefined> = {
  DPDK: checkDpdk,
  libpcap: checkLibpcap,
  CPUs: checkCpus,
  Hugepages: checkHugepages,
  'CPU manager': checkCpuManager,
  Capabilities: checkCapabilities,
  Tap: checkTun,
  IOMMU: checkIommu,
};

export function checkHost(host: Host): Finding[] {
  if (host.platform !== 'linux x64') {
    const fix = 'run dataplanes on x86-64 Linux; the other commands work here';
    return [{ check: 'System', ...fail(`${host.platform} cannot run a dataplane`, fix) }];
  }
  const system = ok(`Linux ${read(host, '/proc/sys/kernel/osrelease')} on x86-64, Node ${process.versions.node}`);
  const findings = Object.entries(CHECKS).flatMap(([check, perform]) => {
    try {
      const outcome = perform(host);
      return outcome ? [{ check, ...outcome }] : [];
    } catch (error) {
      return [{ check, ...failure(error) }];
    }
  });
  return [{ check: 'System', ...system }, ...findings];
}
