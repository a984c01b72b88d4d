import { Agent } from 'node:http';
import type { AgentStatus, AgentWaiting } from '../model/agent-status.ts';
import type { PipelineStatus } from '../crds/status.ts';
import type { KubeClient } from '../kube/client.ts';
import { keyOf } from '../kube/resources.ts';
import { messageOf } from '../service/errors.ts';
import type { Logger } from '../service/logger.ts';
import { fetchStatus } from './agents/fetch-status.ts';
import { ClusterView } from './cluster-view.ts';
import { DeviceReconciler, formerDeviceExists, type Statuses } from './device-reconciler.ts';
import { EVENT_DEVICES, PIPELINES, readinessOf, type StoredDevice, type StoredPipeline } from '../model/resources.ts';
import type { OperatorMetrics } from './metrics.ts';
import { isProgress } from '../model/problems.ts';
import { statusWithoutDevice } from './status/pipeline-status.ts';
import { StatusWriter } from './status/writer.ts';
import { WorkQueue } from './work-queue.ts';
import type { ImageDefaults } from './workload/pod.ts';

export interface ControllerSettings {
  client: KubeClient;
  metrics: OperatorMetrics;
  log: Logger;
  defaults: ImageDefaults;
  /** The default is all namespaces. */
  watchNamespace?: string;
  pollIntervalMs: number;
}

const WORKERS = 8;
const MAX_CONCURRENT_STATUS_WRITES = 4;
/** Agent state changes within this time of one another are batched into one reconcile. */
const DEBOUNCE_MS = 50;
const MAX_STATUS_DEFERRAL_MS = 60_000;

/**
 * Whether a status write can be deferred while the work queue has a backlog. A resource with no status already reads as
 * in progress, and reporting every step would triple the writes when many EventDevices are created at once.
 */
function canDefer(resource: StoredDevice | StoredPipeline, status: Pick<PipelineStatus, 'conditions'>): boolean {
  return readinessOf(resource.status) === undefined && isProgress(readinessOf(status)?.reason);
}

/**
 * Reconciles until the client's signal aborts. A work queue key is an EventDevice's NAMESPACE/NAME, and covers every
 * object that refers to that EventDevice.
 */
export class Controller {
  hasSynced = false;
  readonly queue: WorkQueue;
  readonly #settings: ControllerSettings;
  readonly #view: ClusterView;
  readonly #deviceWriter: StatusWriter<StoredDevice>;
  readonly #pipelineWriter: StatusWriter<StoredPipeline>;
  readonly #reconcilers = new Map<string, DeviceReconciler>();
  readonly #agentConnections = new Agent({ keepAlive: true });

  constructor(settings: ControllerSettings) {
    const { client, metrics, log } = settings;
    this.#settings = settings;
    this.queue = new WorkQueue({
      workers: WORKERS,
      firstRetryMs: 100,
      maxRetryMs: 60_000,
      work: async (key, waitedMs) => {
        metrics.queueWaitSeconds.observe(waitedMs / 1000);
        await this.#reconcile(key).finally(metrics.reconcileSeconds.startTimer());
        metrics.reconciles.inc({ result: 'success' });
      },
      onFailure: (key, error) => {
        if (client.signal.aborted) return;
        metrics.reconciles.inc({ result: 'error' });
        log.warn({ device: key, error: messageOf(error) }, 'reconcile failed; trying again');
      },
    });
    this.#view = new ClusterView((key) => this.queue.add(key));
    this.#deviceWriter = new StatusWriter(settings, EVENT_DEVICES, this.#view.devices);
    this.#pipelineWriter = new StatusWriter(settings, PIPELINES, this.#view.pipelines);
  }

  get devices(): StoredDevice[] {
    return this.#view.devices.all();
  }

  get pipelines(): StoredPipeline[] {
    return this.#view.pipelines.all();
  }

  async run(): Promise<void> {
    const { client, watchNamespace, metrics, log } = this.#settings;
    const watching = this.#view.watch(client, watchNamespace, metrics, log);
    // Wait for the caches to sync. A reconcile on partial caches would treat running Pipelines as deleted.
    await Promise.race([this.#view.synced(), watching]);
    if (!client.signal.aborted) {
      this.hasSynced = true;
      log.info({ namespace: watchNamespace }, 'reconciling');
      this.queue.start();
    }
    await watching;
    await this.queue.stop();
    for (const reconciler of this.#reconcilers.values()) reconciler.close();
    this.#agentConnections.destroy();
  }

  async #reconcile(key: string): Promise<void> {
    const found = this.#view.devices.get(key);
    const device = found?.metadata.deletionTimestamp === undefined ? found : undefined;
    const attached = this.#view.pipelines.inGroup(key).filter(({ metadata }) => !metadata.deletionTimestamp);
    const reconciler = this.#reconcilerFor(key, device);
    if (!device || !reconciler) {
      await this.#writePipelines(
        attached.map((each) => [each, statusWithoutDevice(each, formerDeviceExists(this.#view, each))]),
      );
      return;
    }

    const { statuses, next } = await reconciler.reconcile(device, attached);
    if (!statuses || next.step === 'requeue') this.queue.addAfter(key, this.#settings.pollIntervalMs);
    const hasBacklog = this.queue.depth > 0 && performance.now() < reconciler.createdAt + MAX_STATUS_DEFERRAL_MS;
    if (statuses) await this.#writeStatuses(device, statuses, hasBacklog);
    if (next.step === 'retry') throw next.error;
  }

  async #writeStatuses(device: StoredDevice, statuses: Statuses, hasBacklog: boolean): Promise<void> {
    const due = statuses.pipelines.filter((each) => !hasBacklog || !canDefer(...each));
    const deferDevice = hasBacklog && canDefer(device, statuses.device);
    if (deferDevice || due.length < statuses.pipelines.length) {
      this.queue.addAfter(keyOf(device.metadata), this.#settings.pollIntervalMs);
    }
    const deviceWrites = deferDevice ? [] : [this.#deviceWriter.write(device, statuses.device)];
    await settleAll([...deviceWrites, this.#writePipelines(due)]);
  }

  #reconcilerFor(key: string, device: StoredDevice | undefined): DeviceReconciler | undefined {
    const known = this.#reconcilers.get(key);
    if (known?.uid === device?.metadata.uid) return known;
    known?.close();
    this.#reconcilers.delete(key);
    if (!device) return undefined;

    const { pollIntervalMs } = this.#settings;
    const reconciler = new DeviceReconciler({ ...this.#settings, view: this.#view }, device, {
      intervalMs: pollIntervalMs,
      fetchStatus: (address) => this.#pollAgent(address, device.metadata.uid),
      onChange: (what) => this.queue.addAfter(key, what === 'state' ? DEBOUNCE_MS : pollIntervalMs / 2),
    });
    this.#reconcilers.set(key, reconciler);
    return reconciler;
  }

  async #pollAgent(address: string, deviceUid: string): Promise<AgentStatus | AgentWaiting> {
    const { agentPolls } = this.#settings.metrics;
    try {
      const status = await fetchStatus(address, this.#agentConnections);
      if ('device' in status && status.device.uid !== deviceUid)
        throw new Error('the agent at that address runs another EventDevice');
      agentPolls.inc({ result: 'success' });
      return status;
    } catch (error) {
      agentPolls.inc({ result: 'error' });
      throw error;
    }
  }

  async #writePipelines(statuses: [StoredPipeline, PipelineStatus][]): Promise<void> {
    const remaining = statuses.values();
    const writeSome = async (): Promise<void> => {
      for (const [pipeline, status] of remaining) {
        await this.#pipelineWriter.write(pipeline, status);
        // The EventDevice that a Pipeline has moved from can release the Pipeline only after this status write.
        const former = pipeline.status?.device;
        if (former && former !== status.device) this.queue.add(keyOf({ ...pipeline.metadata, name: former }));
      }
    };
    await settleAll(Array.from({ length: MAX_CONCURRENT_STATUS_WRITES }, writeSome));
  }
}

/** Like Promise.all, but waits for every task even if one fails, so that no write outlives its reconcile. */
async function settleAll(tasks: Promise<void>[]): Promise<void> {
  await Promise.allSettled(tasks);
  await Promise.all(tasks);
}
