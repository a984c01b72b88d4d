import { formatBytes } from '../../crds/units.ts';
import { drivers } from './drivers.ts';
import { MAX_SHARDS, type UnnumberedHop } from './hops.ts';
import { BACKLOG_PACKETS, REORDER_SLOTS } from './memory.ts';
import type { PipelineShape } from './pipeline.ts';
import type { DevicePlan, PipelinePlan, Refusal, StagePlan } from './plan.ts';
import { refusal } from './refusal.ts';

const MAX_PIPELINES = 64;
const MAX_VECTOR_SIZE = 64;
const BACKLOG = { least: 32, waiting: 256, most: 2048 };
const WINDOW_PER_WORKER = { least: 4, most: 512 };

/** How much work, in cycles, each thing holds at most. These bound latency and the pause of a graph change. */
const CYCLES = { inVector: 32_768, inWindowPerWorker: 1_000_000, inBacklog: 20_000_000 };

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(Math.floor(value), most));
}

function count(shapes: PipelineShape[], countOne: (shape: PipelineShape) => number): number {
  return shapes.reduce((sum, shape) => sum + countOne(shape), 0);
}

function stagesOf(shapes: PipelineShape[]): StagePlan[] {
  return shapes.flatMap(({ hops }) => hops.flatMap(({ stages }) => stages));
}

function countHops(shapes: PipelineShape[], countOne: (hop: UnnumberedHop) => number): number {
  return shapes.flatMap(({ hops }) => hops).reduce((sum, hop) => sum + countOne(hop), 0);
}

/** One for intake, and one for each worker, single-link queue and thread of a stage. */
function portCount(device: DevicePlan, shapes: PipelineShape[]): number {
  return 1 + device.workers + countHops(shapes, ({ threads, singleLink }) => threads ?? Number(singleLink));
}

/**
 * How many packets all Pipelines may have inside the scheduler. The rest of its room is kept for what ports park and
 * what workers split off, so that a worker's enqueue always gets through and overload cannot deadlock.
 */
function admissible(device: DevicePlan, shapes: PipelineShape[]): number {
  const driver = drivers[device.driver];
  const { eventLimit, enqueueDepth, dequeueDepth } = device.tuning;
  const kept = portCount(device, shapes) * (driver.parkedCredits(enqueueDepth) + dequeueDepth);
  const timers = stagesOf(shapes).some(({ state }) => state?.per === 'flow' && state.expireEveryMs) ? MAX_SHARDS : 0;
  return Math.min(eventLimit, driver.limits.eventLimit - kept - timers);
}

/** An edit builds a table beside the one that it replaces, so the largest counts twice. */
function checkTables({ name, memory }: DevicePlan, shapes: PipelineShape[]): Refusal[] {
  const sizes = stagesOf(shapes).map(({ tableBytes }) => tableBytes);
  const needed = sizes.reduce((sum, bytes) => sum + bytes, Math.max(0, ...sizes));
  if (needed <= memory.tableBytes) return [];
  const message = `with this Pipeline, EventDevice "${name}" needs a tableMemory of ${formatBytes(needed)}, and has ${formatBytes(memory.tableBytes)}: raise it, or make the tables smaller`;
  return [refusal('InsufficientMemory', ['stages'], message)];
}

/** Whether the device can hold all these Pipelines. Refusals point into the last one. */
export function checkCapacity(device: DevicePlan, shapes: PipelineShape[]): Refusal[] {
  const { title, limits } = drivers[device.driver];
  const mostEntries = BACKLOG_PACKETS / BACKLOG.least;
  const hasThreads = shapes.some(({ hops }) => hops.some(({ threads = 1 }) => threads > 1));
  const fewerThreads = hasThreads ? 'give TypeScript stages fewer workers, since each thread takes one, or ' : '';
  const demands = [
    { field: 'device', needs: shapes.length, limit: MAX_PIPELINES, of: 'Pipelines', mend: 'use a second EventDevice' },
    {
      field: 'ingress',
      needs: count(shapes, ({ ingress }) => ingress.length),
      limit: mostEntries,
      of: 'ingress entries',
      mend: 'use a second EventDevice',
    },
    {
      field: 'stages',
      needs: countHops(shapes, ({ threads = 1 }) => threads),
      limit: limits.queues,
      of: `${title} queues`,
      mend: `${fewerThreads}let more stages fuse, or use a second EventDevice`,
    },
    {
      field: 'stages',
      needs: device.tuning.reorderWindow * countHops(shapes, ({ schedule }) => Number(schedule === 'ordered')),
      limit: REORDER_SLOTS,
      of: 'reorder slots for its ordered queues',
      mend: 'let more ordered stages fuse, or lower tuning.reorderWindow',
    },
    {
      field: 'stages',
      needs: portCount(device, shapes),
      limit: limits.ports,
      of: `${title} ports`,
      mend: `${fewerThreads}tie fewer stages to a single worker`,
    },
    {
      field: 'device',
      needs: shapes.length,
      limit: Math.max(0, admissible(device, shapes)),
      of: `of ${title}'s events, beside those that its ports keep`,
      mend: 'raise tuning.eventLimit, or lower tuning.dequeueDepth and tuning.enqueueDepth',
    },
  ];
  const broken = demands.find(({ needs, limit }) => needs > limit);
  if (!broken) return checkTables(device, shapes);
  const { field, needs, limit, of, mend } = broken;
  const message = `with this Pipeline, EventDevice "${device.name}" needs ${needs} ${of}, and the limit is ${limit}: ${mend}`;
  return [refusal('DriverLimit', [field], message)];
}

/** Numbers the queues, and gives each Pipeline a share of the scheduler that no other can use up. */
export function shareDevice(device: DevicePlan, shapes: PipelineShape[]): PipelinePlan[] {
  const windowShare = Math.floor(admissible(device, shapes) / shapes.length);
  const backlogShare = Math.floor(BACKLOG_PACKETS / count(shapes, ({ ingress }) => ingress.length));
  let queue = 0;

  return shapes.map((shape) => {
    const packetsIn = (cycles: number): number => cycles / shape.cyclesPerPacket;
    const windowPerWorker = clamp(packetsIn(CYCLES.inWindowPerWorker), WINDOW_PER_WORKER.least, WINDOW_PER_WORKER.most);
    const window = Math.min(windowPerWorker * device.workers, windowShare);
    const backlogs = {
      wait: clamp(window, BACKLOG.least, BACKLOG.waiting),
      drop: clamp(packetsIn(CYCLES.inBacklog), BACKLOG.least, BACKLOG.most),
    };
    return {
      ...shape,
      ingress: shape.ingress.map((entry) => ({ ...entry, backlog: Math.min(backlogs[entry.overflow], backlogShare) })),
      hops: shape.hops.map((hop) => ({ queue: queue++, ...hop })),
      window,
      vectorSize: device.tuning.vectors ? clamp(packetsIn(CYCLES.inVector), 1, MAX_VECTOR_SIZE) : 1,
    };
  });
}
