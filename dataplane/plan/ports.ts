import { allWorkers } from './placement.ts';
import type { DevicePlan, Hop, PipelinePlan, PortPlan } from './plan.ts';

type Links = Omit<PortPlan, 'port'>;

/**
 * Port n is worker n's own. A port of event_sw serves either one single-link queue or shared ones, so each single-link
 * queue gets a further port.
 */
function workersPorts(device: DevicePlan, hops: Hop[]): Links[] {
  const shared = allWorkers(device).map((worker) => ({
    worker,
    linkedQueues: hops.filter((hop) => !hop.singleLink && hop.workers.includes(worker)).map((hop) => hop.queue),
  }));
  const single = hops.flatMap(({ singleLink, workers, queue }) =>
    singleLink ? workers.map((worker) => ({ worker, linkedQueues: [queue] })) : [],
  );
  return [...shared, ...single].map((links) => ({ owner: `worker ${links.worker}`, ...links }));
}

/** A stage's first script thread uses its hop's queue. The other threads get queues numbered from `spareQueue` on. */
function threadsPorts(pipelines: PipelinePlan[], spareQueue: number): Links[] {
  return pipelines.flatMap(({ name, hops }) =>
    hops.flatMap(({ queue, threads = 0, stages: [stage] }) =>
      Array.from({ length: threads }, (_, thread) => ({
        owner: `thread ${thread} of ${name}/${stage?.name ?? ''}`,
        hopQueue: queue,
        linkedQueues: [thread === 0 ? queue : spareQueue++],
      })),
    ),
  );
}

export function planPorts(device: DevicePlan, pipelines: PipelinePlan[]): PortPlan[] {
  const hops = pipelines.flatMap((pipeline) => pipeline.hops);
  const all = [...workersPorts(device, hops), ...threadsPorts(pipelines, hops.length)];
  return all.map((links, port) => ({ port, ...links }));
}
