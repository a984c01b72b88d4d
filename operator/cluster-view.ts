import { Cache, type CacheOptions } from '../kube/cache.ts';
import type { KubeClient } from '../kube/client.ts';
import { listAndWatch, type Observer, type Selection } from '../kube/list-watch.ts';
import { DAEMON_SETS, EVENTS, keyOf, PODS, type ResourceType, type Stored } from '../kube/resources.ts';
import type { Logger } from '../service/logger.ts';
import { EVENT_DEVICES, PIPELINES } from '../model/resources.ts';
import type { KubeEvent, Pod, StoredDevice, StoredPipeline } from '../model/resources.ts';
import type { OperatorMetrics } from './metrics.ts';
import { trimPod } from '../model/pods.ts';
import { DEVICE_ANNOTATION, DEVICE_LABEL } from '../model/names.ts';
import { OWNED_TYPES } from './workload/objects.ts';

function deviceKeyOf({ metadata }: Stored): string {
  return keyOf({ namespace: metadata.namespace, name: metadata.annotations?.[DEVICE_ANNOTATION] ?? '' });
}

/**
 * The informer caches for everything that the operator reads. They group objects by their EventDevice's NAMESPACE/NAME.
 */
export class ClusterView {
  readonly devices: Cache<StoredDevice>;
  readonly pipelines: Cache<StoredPipeline>;
  readonly pods: Cache<Pod>;
  /** The FailedCreate Events of DaemonSets, grouped by the DaemonSet's NAMESPACE/NAME. */
  readonly creationFailures: Cache<KubeEvent>;
  readonly #owned = new Map<ResourceType, Cache<Stored>>();
  readonly #informers: { selection: Selection; observer: Observer<Stored>; synced: Promise<void> }[] = [];

  /**
   * `onChange` receives the NAMESPACE/NAME of each EventDevice that a change affects, whether or not that EventDevice
   * exists.
   */
  constructor(onChange: (deviceKey: string) => void) {
    const notify =
      <Item>(keysOf: (item: Item) => string[]) =>
      (before?: Item, after?: Item): void => {
        for (const key of new Set([before, after].flatMap((item) => (item ? keysOf(item) : [])))) onChange(key);
      };
    const annotated = { groupOf: deviceKeyOf, onUpdate: notify((item: Stored) => [deviceKeyOf(item)]) };

    this.devices = this.#addInformer<StoredDevice>(
      { type: EVENT_DEVICES },
      { groupOf: ({ metadata }) => keyOf(metadata), onUpdate: notify(({ metadata }) => [keyOf(metadata)]) },
    );
    this.pipelines = this.#addInformer<StoredPipeline>(
      { type: PIPELINES },
      {
        groupOf: ({ metadata, spec }) => `${metadata.namespace}/${spec.device}`,
        onUpdate: notify(({ metadata, spec, status }) =>
          [spec.device, status?.device ?? spec.device].map((name) => `${metadata.namespace}/${name}`),
        ),
      },
    );
    this.pods = this.#addInformer<Pod>({ type: PODS, labelSelector: DEVICE_LABEL }, { ...annotated, trim: trimPod });
    for (const type of OWNED_TYPES)
      this.#owned.set(type, this.#addInformer({ type, labelSelector: DEVICE_LABEL }, annotated));

    const daemonSetKeyOf = ({ metadata, involvedObject }: KubeEvent): string =>
      `${metadata.namespace}/${involvedObject.name}`;
    this.creationFailures = this.#addInformer<KubeEvent>(
      { type: EVENTS, fieldSelector: `reason=FailedCreate,involvedObject.kind=${DAEMON_SETS.kind}` },
      {
        groupOf: daemonSetKeyOf,
        onUpdate: notify((event) => {
          const daemonSet = this.owned(DAEMON_SETS).get(daemonSetKeyOf(event));
          return daemonSet ? [deviceKeyOf(daemonSet)] : [];
        }),
      },
    );
  }

  /** Resolves once every kind has been listed. */
  async synced(): Promise<void> {
    await Promise.all(this.#informers.map(({ synced }) => synced));
  }

  owned(type: ResourceType): Cache<Stored> {
    const cache = this.#owned.get(type);
    if (!cache) throw new Error(`the operator does not own objects of kind ${type.kind}`);
    return cache;
  }

  /** Runs until the client's signal aborts. */
  async watch(client: KubeClient, namespace: string | undefined, metrics: OperatorMetrics, log: Logger): Promise<void> {
    const watches = this.#informers.map(({ selection, observer }) => {
      const labels = { kind: selection.type.kind };
      metrics.watchFailures.inc(labels, 0);
      const onFailure = (): void => metrics.watchFailures.inc(labels);
      return listAndWatch(client, { ...selection, namespace }, { ...observer, onFailure }, log);
    });
    await Promise.all(watches);
  }

  #addInformer<Item extends Stored>(selection: Selection, options: CacheOptions<Item>): Cache<Item> {
    const cache = new Cache(options);
    const observer: Observer<Stored> = {
      onList: (items) => cache.onList(items as Item[]),
      onChange: (item) => cache.onChange(item as Item),
      onDelete: (item) => cache.onDelete(item as Item),
    };
    this.#informers.push({ selection, observer, synced: cache.synced });
    return cache;
  }
}
