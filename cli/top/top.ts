import { ApiError } from '../../kube/api-error.ts';
import { PIPELINES, type Pod, type StoredPipeline } from '../../model/resources.ts';
import { nodeOf } from '../../model/pods.ts';
import { pause } from '../../service/timing.ts';
import { withCluster, type Cluster, type ClusterOptions } from '../cluster/cluster.ts';
import { deviceOf, listDataplanePods, namesOf, notFound } from '../cluster/lookups.ts';
import { InputError } from '../input-error.ts';
import { canRedraw, TerminalDisplay, enterFullScreen } from '../live/terminal-display.ts';
import { LiveView } from '../live/view.ts';
import { STOP_SIGNALS } from '../signals.ts';
import { counted } from '../../service/plural.ts';
import { joinBlocks, paintFor, printable, printableJson, type Paint } from '../terminal.ts';
import { Sampler, type DeviceRates } from './sampler.ts';

const RELIST_MS = 5000;

export interface TopOptions extends ClusterOptions {
  node?: string;
  /** In milliseconds. */
  interval: number;
  count?: number;
}

interface Subject {
  isWanted: (pod: Pod) => boolean;
  /** Set when only this Pipeline is wanted. */
  pipeline?: string;
}

/** Looks `name` up as an EventDevice that has pods first, and then as a Pipeline. */
async function findSubject(cluster: Cluster, pods: Pod[], name: string | undefined): Promise<Subject> {
  if (name === undefined) return { isWanted: () => true };
  if (pods.some((pod) => deviceOf(pod) === name)) return { isWanted: (pod) => deviceOf(pod) === name };
  const pipelines = await cluster.list<StoredPipeline>({ type: PIPELINES });
  const devices = pipelines
    .filter(({ metadata }) => metadata.name === name)
    .map(({ metadata, spec, status }) => `${metadata.namespace}/${status?.device ?? spec.device}`);
  if (devices.length > 0) {
    return { isWanted: (pod) => devices.includes(`${pod.metadata.namespace}/${deviceOf(pod)}`), pipeline: name };
  }
  const missing = `found no Pipeline or running EventDevice "${name}" ${cluster.place}`;
  throw notFound(missing, name, [...namesOf(pipelines), ...pods.map(deviceOf)]);
}

/** Returns a function that takes one sample. Throws if the name and node select no dataplane. */
async function startSampling(
  cluster: Cluster,
  name: string | undefined,
  node: string | undefined,
): Promise<() => Promise<DeviceRates[]>> {
  let listed = { pods: await listDataplanePods(cluster), at: performance.now() };
  const { isWanted, pipeline } = await findSubject(cluster, listed.pods, name);
  const nodes = listed.pods.filter(isWanted).map(nodeOf);
  if (nodes.length === 0)
    throw new InputError(`found no running dataplane ${cluster.place}: run evpipe status to see why`);
  if (node !== undefined && !nodes.includes(node)) throw notFound(`found no dataplane on node "${node}"`, node, nodes);

  const sampler = new Sampler(cluster);
  const sample = async (): Promise<DeviceRates[]> => {
    if (performance.now() - listed.at > RELIST_MS)
      listed = { pods: await listDataplanePods(cluster), at: performance.now() };
    const devices = await sampler.sample(
      listed.pods.filter((pod) => isWanted(pod) && nodeOf(pod) === (node ?? nodeOf(pod))),
    );
    return devices.map((device) => ({
      ...device,
      pipelines: Object.fromEntries(Object.entries(device.pipelines).filter(([key]) => key === (pipeline ?? key))),
    }));
  };
  // The first sample is only the baseline for the rates.
  await sample();
  return sample;
}

function deviceBlocks(
  { namespace, name, pipelines, interfaces, nodes }: DeviceRates,
  view: LiveView,
  paint: Paint,
): string[][] {
  const only = nodes.length === 1 ? nodes[0] : undefined;
  const where = only ? `node ${printable(only.node)}` : counted(nodes.length, 'node');
  return [
    [`${paint('bold', printable(`EventDevice ${namespace}/${name}`))} on ${where}`],
    view.pipelines(pipelines, `${namespace}/${name}`),
    view.interfaces(interfaces),
    only?.rates ? view.workers(only.rates.workers) : view.nodes(nodes),
  ];
}

export async function top(name: string | undefined, options: TopOptions): Promise<void> {
  const { stdout } = process;
  const isLive = options.output === 'text' && options.count === undefined && canRedraw(stdout);
  const paint = paintFor(stdout);
  const view = new LiveView(paint);
  const blocksOf = (devices: DeviceRates[]): string[][] =>
    devices.flatMap((device) => deviceBlocks(device, view, paint));

  await withCluster(options, async (cluster) => {
    const sample = await startSampling(cluster, name, options.node);
    if (isLive) return watch(cluster, options.interval, async () => blocksOf(await sample()));
    // A reader such as `head` may exit early.
    const pipeClosed = new AbortController();
    stdout.once('error', () => pipeClosed.abort());
    for (let taken = 0; taken < (options.count ?? 1) && !pipeClosed.signal.aborted; taken++) {
      await pause(options.interval, pipeClosed.signal);
      const devices = await sample();
      process.exitCode = devices.some(({ nodes }) => nodes.some(({ rates }) => rates)) ? 0 : 1;
      if (options.output === 'json') stdout.write(printableJson({ time: new Date().toISOString(), devices }));
      else stdout.write((taken > 0 ? '\n' : '') + joinBlocks(blocksOf(devices)));
    }
  });
}

/** Redraws until the user quits. An API error is shown in place of the tables, and sampling continues. */
async function watch(cluster: Cluster, interval: number, sample: () => Promise<string[][]>): Promise<void> {
  const { stdout } = process;
  const { signal } = cluster.client;
  const paint = paintFor(stdout);
  const display = new TerminalDisplay(stdout);
  const draw = (blocks: string[][]): void => {
    const time = new Date().toTimeString().slice(0, 8);
    if (!signal.aborted) display.draw([...blocks, [paint('dim', `${time}  every ${interval / 1000}s  q quits`)]]);
  };
  const showFailure = (error: unknown): string[][] => {
    if (!(error instanceof ApiError)) throw error;
    return [[paint('red', printable(cluster.explain(error)))]];
  };
  const redraw = (): void => display.draw();
  const quit = (): void => cluster.close();

  for (const name of STOP_SIGNALS) process.once(name, quit);
  const restoreTerminal = enterFullScreen(stdout.on('resize', redraw), quit);
  try {
    draw([['Measuring…']]);
    while (!signal.aborted) {
      await pause(interval, signal);
      draw(await sample().catch(showFailure));
    }
  } finally {
    stdout.off('resize', redraw);
    restoreTerminal();
  }
}
