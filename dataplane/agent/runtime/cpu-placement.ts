import { isDeepStrictEqual } from 'node:util';
import type { CpuStatus } from '../../../model/agent-status.ts';
import { CPU_REQUEST_VARIABLE } from '../../../model/names.ts';
import type { Logger } from '../../../service/logger.ts';
import type { DevicePlan } from '../../plan/plan.ts';
import { CpuContention } from '../host/cpu-contention.ts';
import { CpuLocks } from '../host/cpu-locks.ts';
import { cpuLimit, cpusApartFrom, formatCpuList, rankCpus } from '../host/cpus.ts';
import { affinityOf, listThreads, readCpuset, setAffinity } from '../host/threads.ts';

/** The core and the plugin stage give their threads these names. */
const NAMES = { worker: /^worker-(\d+)$/, scheduler: 'scheduler', script: /^script-\d+$/ };

/**
 * Chooses the CPUs of the process's threads, and keeps the threads there. Each of the core's threads gets a CPU of its
 * own if there are enough, and if they are not a pool that other containers share. All other threads get the rest.
 */
export class CpuPlacement {
  /** The CPUs that the process may use. */
  allowed: number[] = [];
  /** The CPU of each worker, and then of the scheduler's thread. It is empty if they are not pinned. */
  pinned: number[] = [];
  /** The CPUs of the threads that are not on the packet path. A new thread inherits these from Node's main thread. */
  others: number[] = [];
  readonly #device: DevicePlan;
  readonly #isPod: boolean;
  readonly #log: Logger;
  readonly #locks = new CpuLocks();
  readonly #contention = new CpuContention();
  #cpuset = readCpuset();
  /** The affinity that the process started with, if that is narrower than its cpuset, as under taskset. */
  readonly #startMask: number[] | undefined;
  /** For each thread id, the CPUs that were last chosen for it. */
  #chosen = new Map<number, number[]>();
  #logged: number[][] = [];

  constructor(device: DevicePlan, isPod: boolean, log: Logger) {
    this.#log = log;
    this.#device = device;
    this.#isPod = isPod;
    const mask = affinityOf(0);
    this.#startMask = mask.length < this.#cpuset.length ? mask : undefined;
    this.#choose();
    this.moveThreads();
  }

  get warnings(): string[] {
    const { threads, cpus } = this.#device;
    const { length } = this.allowed;
    if (length < threads)
      return [
        `there are fewer CPUs (${length}) than threads (${threads}): the output is correct, but throughput is lower`,
      ];
    if (cpus === threads || (length > threads && this.pinned.length > 0)) return [];
    const fix = this.#isPod
      ? "use the kubelet's static CPU manager, and do not lower resources.requests.cpu"
      : `give the process ${cpus} CPUs that no other dataplane uses, with no lower CPU limit`;
    return [`spareCpu has no effect, because the dataplane does not have ${cpus} CPUs of its own: ${fix}`];
  }

  /** Where the threads may run now, as the kernel reports it. */
  status(): CpuStatus {
    const threads: Record<string, number[]> = {};
    for (const { id, name } of listThreads()) {
      const group = this.#indexOf(name) === undefined ? (NAMES.script.test(name) ? 'scripts' : 'others') : name;
      (threads[group] ??= []).push(...affinityOf(id));
    }
    return {
      allowed: formatCpuList(this.allowed),
      pinned: this.pinned.length > 0,
      threads: Object.fromEntries(Object.entries(threads).map(([group, cpus]) => [group, formatCpuList(cpus)])),
    };
  }

  /** Follows changes of the cpuset and of the machine's load. Call this once the threads run, and then every second. */
  poll(): void {
    const cpuset = readCpuset();
    const hasChanged = !isDeepStrictEqual(cpuset, this.#cpuset);
    this.#cpuset = cpuset;
    if (hasChanged || this.pinned.length === 0) this.#choose();
    else if (!this.#isPod && this.allowed.length > this.pinned.length) this.#avoidContention();
    this.moveThreads();
    if (isDeepStrictEqual(this.#logged, [this.allowed, this.pinned])) return;
    this.#logged = [this.allowed, this.pinned];
    this.#log[this.#isPod ? 'info' : 'debug'](this.status(), 'placed the threads');
    for (const warning of this.warnings) this.#log.warn(warning);
  }

  /** Moves new threads, and those whose CPUs have changed. A thread that someone has pinned by hand stays there. */
  moveThreads(): void {
    const threads = listThreads();
    const scripts = threads.filter(({ name }) => NAMES.script.test(name)).length;
    // Script threads are on the packet path, so they share the workers' CPUs unless they and Node can have one each.
    const scriptCpus = this.others.length > scripts ? this.others : this.allowed;
    const before = this.#chosen;
    this.#chosen = new Map();
    for (const { id, name } of threads) {
      const cpus = this.#coreThreadCpus(name) ?? (NAMES.script.test(name) ? scriptCpus : this.others);
      this.#chosen.set(id, cpus);
      const actual = affinityOf(id);
      // Before Linux 6.2, a write to the cpuset resets every thread's affinity to the whole cpuset.
      const isStale = !isDeepStrictEqual(cpus, before.get(id)) || isDeepStrictEqual(actual, this.#cpuset);
      if (isStale && !isDeepStrictEqual(cpus, actual)) setAffinity(id, cpus);
    }
  }

  /** The index in `pinned` of the core's thread that has this name. */
  #indexOf(name: string): number | undefined {
    const worker = NAMES.worker.exec(name)?.[1];
    if (worker !== undefined) return Number(worker);
    return name === NAMES.scheduler ? this.#device.workers : undefined;
  }

  #coreThreadCpus(name: string): number[] | undefined {
    const index = this.#indexOf(name);
    if (index === undefined) return undefined;
    return this.pinned.length > 0 ? this.pinned.slice(index, index + 1) : this.allowed;
  }

  /**
   * How many CPUs the container has for itself. A cpuset that has more is a shared pool, in which every dataplane would
   * pick the same CPUs. The limit alone does not tell for a pod, because a kubelet may set no quota.
   */
  #ownCpus(): number {
    if (!this.#isPod) return cpuLimit() ?? Infinity;
    const request = process.env[CPU_REQUEST_VARIABLE];
    return request === undefined ? (cpuLimit() ?? this.#device.cpus) : Number(request);
  }

  #choose(): void {
    const { threads } = this.#device;
    const narrowed = this.#cpuset.filter((cpu) => this.#startMask?.includes(cpu));
    this.allowed = narrowed.length > 0 ? narrowed : this.#cpuset;
    const { length } = this.allowed;
    if (length === threads) {
      this.#locks.lockFirst(this.allowed, threads);
      this.#pin(this.allowed);
    } else if (length > threads && length <= this.#ownCpus()) {
      // One more CPU must be free, or Node could run only where another dataplane has a worker.
      const free = this.#locks.lockFirst(rankCpus(this.allowed), threads + 1);
      this.#pin(free.length > threads ? free.slice(0, threads) : []);
    } else {
      this.#pin([]);
    }
  }

  #pin(cpus: number[]): void {
    this.#locks.releaseAllBut(cpus);
    this.pinned = cpus;
    this.others = cpusApartFrom(cpus, this.allowed);
  }

  /** The locks miss other programs, and dataplanes in other containers. So a worker that waits moves to an idle CPU. */
  #avoidContention(): void {
    const core = listThreads().filter(({ name }) => this.#indexOf(name) !== undefined);
    const { waitingThreads, idleCpus } = this.#contention.sample(core.map(({ id }) => id));
    // Two dataplanes that share a CPU would follow each other for ever, if both always moved.
    const moving = core.filter(({ id }) => waitingThreads.includes(id) && Math.random() < 0.5);
    if (moving.length === 0) return;
    const candidates = rankCpus(this.allowed).filter((cpu) => idleCpus.includes(cpu) && !this.pinned.includes(cpu));
    const free = this.#locks.lockFirst(candidates, moving.length);
    const indexes = moving.map(({ name }) => this.#indexOf(name));
    this.#pin(this.pinned.map((cpu, index) => free[indexes.indexOf(index)] ?? cpu));
  }
}
