import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { agentStatus } from '../../model/agent-status.ts';
import type { Cache } from '../../kube/cache.ts';
import { DAEMON_SETS, type Stored } from '../../kube/resources.ts';
import { PIPELINES, readinessOf, type StoredPipeline } from '../../model/resources.ts';
import { workloadName } from '../../model/names.ts';
import { inClusterEnvironment } from '../../test/controller/support/operator-process.ts';
import { freePorts } from '../../test/support/tools/api-server.ts';
import { Cluster, COMPILED, filterStages, NAMESPACE, repeat, timeUntil } from './cluster.ts';
import { simulateNodes } from './nodes.ts';

const AGENT = join(COMPILED, 'dataplane/agent/main.js');
const PIPELINES_PER_DEVICE = 10;
/** This covers three poll intervals. */
const QUIET_MS = 15_000;

function untilReady(pipelines: Cache<StoredPipeline>, count: number): Promise<number> {
  const isReady = ({ status }: StoredPipeline): boolean => readinessOf(status)?.status === 'True';
  return timeUntil('every Pipeline is Ready', () => pipelines.inGroup('all').filter(isReady).length === count);
}

function peakMegabytes(pid: number | undefined): number {
  const kibibytes = /^VmHWM:\s+(\d+)/m.exec(readFileSync(`/proc/${pid ?? 0}/status`, 'utf8'))?.[1];
  return Math.round((Number(kibibytes) * 1024) / 1e6);
}

async function apiServerCpuSeconds({ api }: Cluster): Promise<number> {
  return Number(/^process_cpu_seconds_total (\S+)/m.exec(String(await api.call('GET', '/metrics')))?.[1]);
}

/** Measures the time from sending a filter edit until a real agent on DPDK reports that it runs the edit. */
export function applyToLive(edits: number): Promise<{ medianMs: number; p95Ms: number }> {
  return Cluster.use(async (cluster) => {
    await cluster.startOperator();
    await cluster.createDevice('edge');
    const pipeline = await cluster.createPipeline('edge', 0);
    const daemonSets = cluster.watch<Stored>(DAEMON_SETS);
    await timeUntil('the DaemonSet exists', () => daemonSets.inGroup('all').length > 0);

    const [port = 0] = await freePorts(1);
    const name = workloadName('edge');
    const flags = ['--specs=/dev/null', `--config-map=${NAMESPACE}/${name}`, `--listen=127.0.0.1:${port}`];
    const env = inClusterEnvironment(await cluster.api.kubeconfigFor(NAMESPACE, name));
    const agent = spawn(process.execPath, [AGENT, ...flags, '--log-level=warn'], { env, stdio: 'inherit' });
    cluster.addCleanup(() => agent.kill());
    const runs = async (generation: number | undefined): Promise<boolean> => {
      if (agent.exitCode !== null) throw new Error('the agent exited: it needs libevpipe, so run hack/setup');
      const response = await fetch(`http://127.0.0.1:${port}/status`).catch(() => undefined);
      const running = response && agentStatus.parse(await response.json()).pipelines[pipeline.metadata.name];
      return running?.generation === generation;
    };
    await timeUntil('the agent runs', () => runs(1));

    const times: number[] = [];
    for (let edit = 1; edit <= edits; edit++) {
      const started = performance.now();
      const spec = { stages: filterStages(`len > ${edit}`) };
      const { generation } = (await cluster.patch(PIPELINES, pipeline, { spec })).metadata;
      await timeUntil('the edit is live', () => runs(generation), 2);
      times.push(performance.now() - started);
    }
    times.sort((one, other) => one - other);
    const percentile = (share: number): number => Math.round(times[Math.ceil(edits * share) - 1] ?? NaN);
    return { medianMs: percentile(0.5), p95Ms: percentile(0.95) };
  });
}

/** Measures the time from the operator's start until all resources, which it has never seen before, are Ready. */
export function converge(devices: number): Promise<Record<string, number>> {
  return Cluster.use(async (cluster) => {
    const count = devices * PIPELINES_PER_DEVICE;
    await repeat(devices, (index) => cluster.createDevice(`d${index}`));
    await repeat(count, (index) => cluster.createPipeline(`d${index % devices}`, index));
    const pipelines = cluster.watch<StoredPipeline>(PIPELINES);
    await pipelines.synced;
    simulateNodes(cluster, 1);

    const [started, serverCpuBefore] = [performance.now(), await apiServerCpuSeconds(cluster)];
    const operator = await cluster.startOperator();
    const startMB = peakMegabytes(operator.pid);
    await untilReady(pipelines, count);
    const seconds = Math.round((performance.now() - started) / 100) / 10;
    const serverCpuSeconds = Math.round(((await apiServerCpuSeconds(cluster)) - serverCpuBefore) * 10) / 10;
    const writes = (): Promise<number> => operator.metric('evpipe_operator_writes_total');
    const writesBefore = await writes();
    const cpuSeconds = Math.round((await operator.metric('process_cpu_seconds_total')) * 10) / 10;
    await sleep(QUIET_MS);
    return {
      seconds,
      cpuSeconds,
      serverCpuSeconds,
      writes: writesBefore,
      startMB,
      peakMB: peakMegabytes(operator.pid),
      writesAtRest: (await writes()) - writesBefore,
    };
  });
}

/**
 * Measures the time from one packet on every node until the status counts them all. Reports the longest of several
 * rounds.
 */
export function statusAge(agents: number, rounds: number): Promise<{ longestSeconds: number; peakMB: number }> {
  return Cluster.use(async (cluster) => {
    const counts = { p0: { transmitted: 0 } };
    simulateNodes(cluster, agents, counts);
    const operator = await cluster.startOperator();
    await cluster.createDevice('edge');
    await cluster.createPipeline('edge', 0);
    const pipelines = cluster.watch<StoredPipeline>(PIPELINES);
    await untilReady(pipelines, 1);

    const counted = (): number | undefined => pipelines.inGroup('all')[0]?.status?.packets?.transmitted;
    let longestMs = 0;
    for (let round = 1; round <= rounds; round++) {
      counts.p0.transmitted = round;
      longestMs = Math.max(longestMs, await timeUntil('status has every packet', () => counted() === round * agents));
    }
    return { longestSeconds: Math.round(longestMs / 100) / 10, peakMB: peakMegabytes(operator.pid) };
  });
}
