import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { AcceptedSpecs } from '../../../model/accepted-specs.ts';
import type { AgentStatus, SchedulerInfo } from '../../../model/agent-status.ts';
import type { Report } from '../../../crds/report.ts';
import { formatBytes } from '../../../crds/units.ts';
import { messageOf } from '../../../service/errors.ts';
import type { Logger } from '../../../service/logger.ts';
import { pause } from '../../../service/timing.ts';
import { bytesForBuffers, workingBuffers } from '../../plan/memory.ts';
import type { DevicePlan, Plan } from '../../plan/plan.ts';
import { checkGenerators, drainGenerators } from './traffic-checks.ts';
import { CpuPlacement } from './cpu-placement.ts';
import { startDpdk, type HugepageGrant } from './eal.ts';
import { Engine } from './engine.ts';
import { DataplaneError } from '../errors.ts';
import type { Graph } from './graph.ts';
import { NodeRejections } from './node-rejections.ts';
import { findNumaWarning } from '../host/hugepages.ts';
import { readSchedulerInfo } from './dpdk-info.ts';
import { openInterfaces, type Interface } from './interfaces.ts';
import { DataplaneStats } from './stats.ts';
import { findLibrary } from '../ffi/library.ts';
import { LinkWatch } from './links.ts';
import { native } from '../ffi/native.ts';
import type { Networks } from '../kinds/interface-runtime.ts';
import { findPciAddresses } from './pci-devices.ts';
import { compile, type Program } from './program.ts';
import { watchThrottling } from '../host/throttling.ts';
import { Watchdog } from './watchdog.ts';

const POLL_MS = { inputs: 10, failures: 250, tasks: 200, files: 1000, cpus: 1000 };

/** A driver that holds on to mbufs, as net_pcap does with infinite_rx, could leave the workers waiting for ever. */
function checkBuffers(device: DevicePlan): void {
  const missing = native().buffersInUse() + workingBuffers(device) - device.memory.packetBuffers;
  if (missing <= 0) return;
  const size = formatBytes(bytesForBuffers(device.memory, missing));
  throw new DataplaneError(
    `too little memory: the interfaces' drivers hold most of the mbufs; set hugepages.size to ${size}`,
  );
}

/** New specs, with their plan if the caller already has it. */
export interface Change {
  specs: AcceptedSpecs;
  plan?: Plan;
}

interface StartOptions {
  log: Logger;
  hugepages?: HugepageGrant;
  /** Replaces a stage when a file that it reads changes, as a pod always does. */
  followsFiles?: boolean;
  /** Absent outside a pod. */
  pod?: { networks?: Networks };
}

/** The running dataplane. A process can start only one in its life, because DPDK starts only once. */
export class Dataplane {
  readonly interfaces: Map<string, Interface>;
  readonly links: LinkWatch;
  readonly stats: DataplaneStats;
  readonly usesHugepages: boolean;
  readonly changes = { settings: 0, graph: 0, failed: 0, pausedSeconds: 0 };
  readonly #instance = randomUUID();
  readonly #log: Logger;
  readonly #scheduler: SchedulerInfo;
  readonly #placement: CpuPlacement;
  readonly #engine: Engine;
  readonly #rejections: NodeRejections;
  readonly #watchdog = new Watchdog();
  readonly #warnings = new Set<string>();
  readonly #findThrottling: (() => string | undefined) | undefined;
  readonly #timers: NodeJS.Timeout[] = [];
  #applyError: string | undefined;
  #fileError: string | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #state: 'running' | 'stopping' | 'stopped' = 'running';

  static async start(specs: AcceptedSpecs, options: StartOptions): Promise<Dataplane> {
    const dataplane = new Dataplane(compile(specs), options);
    try {
      await dataplane.#rejections.run(dataplane.#rejections.wanted, [], (program) => dataplane.#engine.start(program));
    } catch (error) {
      // The process is about to exit, which unloads the library under any thread that still runs.
      dataplane.#engine.workers.stop();
      throw error;
    }
    dataplane.#placement.poll();
    dataplane.#logRejections();
    dataplane.#startPolling(options.pod !== undefined || options.followsFiles === true);
    return dataplane;
  }

  private constructor(program: Program, { log, hugepages: grant, pod }: StartOptions) {
    const { device } = program.plan;
    this.#log = log;
    findLibrary(log);
    const pciAddresses = findPciAddresses(device.interfaces, pod?.networks);
    this.#placement = new CpuPlacement(device, pod !== undefined, log);
    const { hugepages } = startDpdk(device, this.#placement, pciAddresses, grant);
    const { allowed: cpus, pinned } = this.#placement;
    this.usesHugepages = hugepages;
    this.#scheduler = readSchedulerInfo();
    const started = { cpus, pinned: pinned.length > 0, hugepages, dpdk: this.#scheduler.dpdkVersion };
    log[pod ? 'info' : 'debug'](started, 'started DPDK');
    const numaWarning = hugepages
      ? findNumaWarning(pinned.length > 0 ? pinned : cpus, device.memory.pageSize)
      : undefined;
    if (numaWarning !== undefined) this.#warn(numaWarning);
    this.interfaces = openInterfaces(device, { isPod: pod !== undefined, pciAddresses });
    checkBuffers(device);
    this.stats = new DataplaneStats([...this.interfaces.keys()], device.workers);
    this.links = new LinkWatch([...this.interfaces.values()], log);
    this.#engine = new Engine(program, {
      interfaces: this.interfaces,
      stats: this.stats,
      isUp: (name) => this.links.states.get(name)?.up === true,
      warn: (warning) => this.#warn(warning),
    });
    this.#rejections = new NodeRejections(program, pod !== undefined);
    this.#findThrottling = pod && watchThrottling();
  }

  get plan(): Plan {
    return this.#engine.program.plan;
  }

  /** Returns the graph that gets the Pipeline's packets. It is replaced when the Pipeline's shape changes. */
  graphOf(pipeline: string): Graph | undefined {
    return this.#engine.graphOf(pipeline);
  }

  get isRunning(): boolean {
    return this.#state === 'running' && this.#engine.isRunning;
  }

  /**
   * Changes take effect in the order of the calls. A change that fails leaves the old plan running. Pass a function if
   * making the specs can itself fail, so that the status reports that error too.
   */
  apply(specs: AcceptedSpecs | (() => Change)): Promise<void> {
    return this.#serialize(async () => {
      try {
        await this.#change(typeof specs === 'function' ? specs() : { specs });
        this.#applyError = undefined;
      } catch (error) {
        this.#applyError = messageOf(error);
        this.changes.failed++;
        throw error;
      }
    });
  }

  /** Resolves when all the finite inputs that Pipelines read have ended. With no such input, it waits for `signal`. */
  async inputsEnded(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      const names = this.plan.pipelines.flatMap(({ ingress }) => ingress.map((entry) => entry.interface));
      const finite = [...this.interfaces.values()].filter(
        (each) => each.traits.isFinite && names.includes(each.spec.name),
      );
      if (finite.length > 0 && finite.every((each) => each.hasEnded)) return;
      await pause(finite.length > 0 ? POLL_MS.inputs : POLL_MS.failures, signal);
    }
  }

  /** Resolves when the dataplane cannot go on; `stop` then says why. */
  async failed(signal: AbortSignal): Promise<void> {
    while (!signal.aborted && this.#findFailure() === undefined) {
      this.#collectWarnings();
      await pause(POLL_MS.failures, signal);
    }
  }

  /** Returns a problem that a restart might fix. */
  findHealthProblem(): string | undefined {
    const stuck = this.#state === 'stopped' ? undefined : this.#watchdog.findStuckWorker(this.#engine.workers.turns());
    return stuck === undefined ? this.#findFailure() : `worker ${stuck} is stuck`;
  }

  /** Drains the packets in flight, and closes the interfaces. */
  stop(): Promise<void> {
    return this.#serialize(async () => {
      if (this.#state !== 'running') return;
      const earlier = this.#findFailure();
      this.#state = 'stopping';
      if (earlier === undefined) await drainGenerators(this.interfaces, this.plan);
      await this.#engine.stop();
      this.#timers.forEach(clearInterval);
      const failure = earlier ?? this.#findFailure();
      this.#collect();
      this.#collectWarnings();
      this.#state = 'stopped';
      this.links.stop();
      for (const each of this.interfaces.values()) each.close();
      this.#log.debug({ buffersInUse: native().buffersInUse() }, 'stopped');
      if (failure !== undefined) throw new DataplaneError(failure);
    });
  }

  report(): Report {
    this.#collect();
    const report = this.stats.report(this.plan.pipelines, (pipeline, stage) =>
      this.#engine.stages.get(pipeline, stage).details(),
    );
    return { ...report, generators: checkGenerators(this.interfaces, this.plan) };
  }

  status(): AgentStatus {
    const { device, pipelines } = this.#engine.program.specs;
    const throttling = this.#findThrottling?.();
    if (throttling !== undefined) this.#warn(throttling);
    this.#collectWarnings();
    return {
      instance: this.#instance,
      device: { uid: device.uid, generation: device.generation },
      pipelines: Object.fromEntries(pipelines.map(({ name, uid, generation }) => [name, { uid, generation }])),
      applyError: this.#applyError ?? this.#fileError ?? this.#rejections.why,
      warnings: [...this.#warnings, ...this.#placement.warnings],
      links: Object.fromEntries(this.links.states),
      cpus: this.#placement.status(),
      scheduler: this.#scheduler,
      report: this.report(),
    };
  }

  async #change({ specs, plan }: Change): Promise<void> {
    const requested = this.#rejections.wanted.specs;
    const sameDevice = isDeepStrictEqual(specs.device.spec, requested.device.spec);
    if (!sameDevice) this.#warn('the EventDevice has changed, which takes effect when the dataplane next starts');
    const next = sameDevice ? specs : { ...specs, device: requested.device };
    if (!isDeepStrictEqual(next, requested)) await this.#run(sameDevice && plan ? { specs, plan } : compile(next));
  }

  #startPolling(followsFiles: boolean): void {
    const every = (ms: number, task: () => void): number => this.#timers.push(setInterval(task, ms).unref());
    every(POLL_MS.tasks, () => this.#engine.poll());
    every(POLL_MS.cpus, () => this.#placement.poll());
    if (followsFiles) every(POLL_MS.files, () => void this.#serialize(() => this.#followFiles()));
  }

  async #followFiles(): Promise<void> {
    if (!this.isRunning) return;
    const haveChanged = this.#engine.stages.haveFilesChanged();
    if (!haveChanged && !this.#rejections.shouldRetry()) return;
    try {
      await this.#run(this.#rejections.wanted);
      this.#log.info(haveChanged ? 'reloaded the stages whose files changed' : 'tried the refused stages again');
    } catch (error) {
      this.#fileError = messageOf(error);
      this.changes.failed++;
      this.#log.error(
        { why: this.#fileError },
        'a changed file was refused, so the stage keeps running with the old one',
      );
    }
  }

  async #run(program: Program): Promise<void> {
    const running = this.#engine.program.specs.pipelines;
    const pausedSeconds = await this.#rejections.run(program, running, (next) => this.#engine.change(next));
    this.#placement.moveThreads();
    this.#logRejections();
    this.#fileError = undefined;
    this.changes[pausedSeconds === undefined ? 'settings' : 'graph']++;
    this.changes.pausedSeconds += pausedSeconds ?? 0;
    this.#log.debug({ pausedSeconds }, pausedSeconds === undefined ? 'swapped settings' : 'rebuilt the graph');
  }

  #logRejections(): void {
    const { why } = this.#rejections;
    if (why !== undefined) this.#log.error({ why }, 'a stage was refused, so its Pipeline keeps its previous version');
  }

  #serialize(task: () => Promise<void>): Promise<void> {
    const done = this.#queue.then(task);
    this.#queue = done.catch(() => undefined);
    return done;
  }

  #openInterfaces(): Interface[] {
    return this.#state === 'stopped' ? [] : [...this.interfaces.values()];
  }

  #findFailure(): string | undefined {
    if (this.#state === 'running' && !this.#engine.isRunning) return this.#applyError;
    return this.#openInterfaces().find(({ failure }) => failure !== undefined)?.failure;
  }

  #collect(): void {
    this.#engine.collect();
    for (const each of this.#openInterfaces())
      this.stats.recordLosses(each.spec.name, each.losses(), native().interfaceAllocationFailures(each.pointer));
  }

  #collectWarnings(): void {
    for (const { warning } of this.#openInterfaces()) if (warning !== undefined) this.#warn(warning);
    const said = native().takeLog().trim();
    if (said) this.#log.warn({ said }, 'DPDK reported an error');
  }

  #warn(warning: string): void {
    if (!this.#warnings.has(warning)) this.#log.warn(warning);
    this.#warnings.add(warning);
  }
}
