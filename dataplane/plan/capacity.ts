import { formatBytes } from '../../crds/units.ts';
import { HELD_MBUFS, MAX_BACKLOG, MAX_INGRESS, MAX_PIPELINES, MAX_VECTOR_SIZE } from '../abi/core.ts';
import { schedulerOf } from './kinds/index.ts';
import type { UnnumberedHop } from './hops.ts';
import { BACKLOG_PACKETS, REORDER_SLOTS } from './memory.ts';
import type { PipelineShape } from './pipeline.ts';
import type { DevicePlan, PipelinePlan, Refusal, StagePlan } from './plan.ts';
import { refusal } from './refusal.ts';
import { receiversOf } from './rx-workers.ts';

const BACKLOG = { min: BACKLOG_PACKETS / MAX_INGRESS, maxWithBackpressure: 256, max: MAX_BACKLOG };
/** The stages that copy packets share the held mbufs that no other stage has asked for, which are at least this many. */
const MIN_BUFFERS_FOR_COPIES = 512;
const WINDOW_PER_WORKER = { min: 4, max: 512 };

/** The most work, in cycles, that a vector, a window and a backlog may hold. This bounds latency and a drain's pause. */
const CYCLES = { inVector: 32_768, inWindowPerWorker: 1_000_000, inBacklog: 20_000_000 };

function clamp(value: number, min: number, max: number): number {
  return Math.max(min, Math.min(Math.floor(value), max));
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

/** There is one port for each worker, single-link queue and script thread. */
function portCount(device: DevicePlan, shapes: PipelineShape[]): number {
  return device.workers + countHops(shapes, ({ threads, singleLink }) => threads ?? Number(singleLink));
}

function buffersOf(stages: StagePlan[]): number {
  return stages.reduce((sum, { buffers = 0 }) => sum + buffers, 0);
}

/** The budgets of the hop's stages, if what they emit goes to another hop. */
function emittedToScheduler({ stages, next }: UnnumberedHop): number {
  const edges = [...stages.flatMap(({ exits }) => exits), ...(next ? [next] : [])];
  return edges.some((edge) => 'hop' in edge) ? buffersOf(stages) : 0;
}

/**
 * How many mbufs all Pipelines may have in flight. The rest of the event limit is reserved for the credits that ports
 * cache, the events that workers split off, and the packets that stages emit: once for those that they hold, and once
 * for those that they make. So a worker's enqueue always succeeds, and overload cannot deadlock.
 */
function maxPacketsInFlight(device: DevicePlan, shapes: PipelineShape[]): number {
  const scheduler = schedulerOf(device);
  const { eventLimit, enqueueDepth, dequeueDepth } = device.tuning;
  const reserved = portCount(device, shapes) * (scheduler.cachedCredits(enqueueDepth) + dequeueDepth);
  return Math.min(eventLimit, scheduler.limits.eventLimit - reserved - 2 * countHops(shapes, emittedToScheduler));
}

/** An edit builds a table beside the one that it replaces, so the largest table counts twice. */
function checkTables({ name, memory }: DevicePlan, shapes: PipelineShape[]): Refusal[] {
  const sizes = stagesOf(shapes).map(({ tableBytes }) => tableBytes);
  const needed = sizes.reduce((sum, bytes) => sum + bytes, Math.max(0, ...sizes));
  if (needed <= memory.tableBytes) return [];
  const message = `with this Pipeline, EventDevice "${name}" needs a tableMemory of ${formatBytes(needed)}, and has ${formatBytes(memory.tableBytes)}: raise it, or make the tables smaller`;
  return [refusal('InsufficientMemory', ['stages'], message)];
}

/** Checks that the device can hold all these Pipelines. A refusal's path points into the last one. */
export function checkCapacity(device: DevicePlan, shapes: PipelineShape[]): Refusal[] {
  const { title, limits } = schedulerOf(device);
  const stages = stagesOf(shapes);
  const hasThreads = shapes.some(({ hops }) => hops.some(({ threads = 1 }) => threads > 1));
  const fewerThreads = hasThreads
    ? 'give TypeScript stages fewer workers, since each of their threads needs a queue and a port, or '
    : '';
  const demands = [
    { field: 'device', needs: shapes.length, limit: MAX_PIPELINES, of: 'Pipelines', fix: 'use a second EventDevice' },
    {
      field: 'ingress',
      needs: count(shapes, ({ ingress }) => ingress.length),
      limit: MAX_INGRESS,
      of: 'ingress entries',
      fix: 'use a second EventDevice',
    },
    {
      field: 'stages',
      needs: countHops(shapes, ({ threads = 1 }) => threads),
      limit: limits.queues,
      of: `${title} queues`,
      fix: `${fewerThreads}let more stages fuse, or use a second EventDevice`,
    },
    {
      field: 'stages',
      needs: device.tuning.reorderWindow * countHops(shapes, ({ schedule }) => Number(schedule === 'ordered')),
      limit: REORDER_SLOTS,
      of: 'reorder slots for its ordered queues',
      fix: 'let more ordered stages fuse, or lower tuning.reorderWindow',
    },
    {
      field: 'stages',
      needs: portCount(device, shapes),
      limit: limits.ports,
      of: `${title} ports`,
      fix: `${fewerThreads}tie fewer stages to a single worker`,
    },
    {
      field: 'stages',
      needs: buffersOf(stages) + (stages.some(({ copiesTo }) => copiesTo) ? MIN_BUFFERS_FOR_COPIES : 0),
      limit: HELD_MBUFS,
      of: 'buffers for the packets that its stages hold',
      fix: 'give plug-ins fewer buffers',
    },
    {
      field: 'device',
      needs: shapes.length,
      limit: Math.max(0, maxPacketsInFlight(device, shapes)),
      of: `events in flight on ${title}, after those that its ports reserve`,
      fix: `${buffersOf(stages) > 0 ? 'give plug-ins fewer buffers, ' : ''}raise tuning.eventLimit, or lower tuning.dequeueDepth and tuning.enqueueDepth`,
    },
  ];
  const exceeded = demands.find(({ needs, limit }) => needs > limit);
  if (!exceeded) return checkTables(device, shapes);
  const { field, needs, limit, of, fix } = exceeded;
  const message = `with this Pipeline, EventDevice "${device.name}" needs ${needs} ${of}, and the limit is ${limit}: ${fix}`;
  return [refusal('DriverLimit', [field], message)];
}

/** Numbers the queues, and gives each Pipeline a share of the scheduler that no other can use up. */
export function allocateQueuesAndWindows(device: DevicePlan, shapes: PipelineShape[]): PipelinePlan[] {
  const windowShare = Math.floor(maxPacketsInFlight(device, shapes) / shapes.length);
  const backlogs = shapes.flatMap(({ ingress }) => ingress.flatMap((entry) => receiversOf(device, [entry.interface])));
  const backlogShare = Math.floor(BACKLOG_PACKETS / backlogs.length);
  const stages = stagesOf(shapes);
  const copyShare = Math.floor((HELD_MBUFS - buffersOf(stages)) / stages.filter(({ copiesTo }) => copiesTo).length);
  const withBudget = (stage: StagePlan): StagePlan => (stage.copiesTo ? { ...stage, buffers: copyShare } : stage);
  let queue = 0;

  return shapes.map((shape) => {
    const packetsIn = (cycles: number): number => cycles / shape.cyclesPerPacket;
    const windowPerWorker = clamp(packetsIn(CYCLES.inWindowPerWorker), WINDOW_PER_WORKER.min, WINDOW_PER_WORKER.max);
    // A stage that makes a packet for each one that it gets needs room for both in the scheduler.
    const budgets = shape.hops
      .map(emittedToScheduler)
      .flatMap((buffers) => (buffers > 0 ? Math.ceil(buffers / 2) : []));
    const window = Math.min(windowPerWorker * device.workers, windowShare, ...budgets);
    const wanted = {
      wait: clamp(window, BACKLOG.min, BACKLOG.maxWithBackpressure),
      drop: clamp(packetsIn(CYCLES.inBacklog), BACKLOG.min, BACKLOG.max),
    };
    return {
      ...shape,
      ingress: shape.ingress.map((entry) => ({ ...entry, backlog: Math.min(wanted[entry.overflow], backlogShare) })),
      hops: shape.hops.map((hop) => ({ queue: queue++, ...hop, stages: hop.stages.map(withBudget) })),
      window,
      vectorSize: device.tuning.vectors ? clamp(packetsIn(CYCLES.inVector), 1, MAX_VECTOR_SIZE) : 1,
    };
  });
}
