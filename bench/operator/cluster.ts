import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Cache } from '../../kube/cache.ts';
import { KubeClient } from '../../kube/client.ts';
import { connect } from '../../kube/connection.ts';
import { listAndWatch } from '../../kube/list-watch.ts';
import { collectionPath, objectPath, type Manifest, type ResourceType, type Stored } from '../../kube/resources.ts';
import { EVENT_DEVICES, PIPELINES } from '../../model/resources.ts';
import { createLogger } from '../../service/logger.ts';
import {
  inClusterEnvironment,
  operatorKubeconfig,
  spawnOperator,
} from '../../test/controller/support/operator-process.ts';
import { startApiServer, type ApiServer } from '../../test/support/tools/api-server.ts';

export const NAMESPACE = 'default';

/** The output of `npm run build`, which is the code that the image runs. */
export const COMPILED = join(import.meta.dirname, '../../dist');

/** The launcher in the Dockerfile passes the same flag. */
const HEAP_FLAG = '--max-semi-space-size=8';
const TIMEOUT_MS = 10 * 60_000;

/** Waits until `condition` is true, and resolves to the milliseconds that this took. */
export async function timeUntil(
  what: string,
  condition: () => boolean | Promise<boolean>,
  stepMs = 50,
): Promise<number> {
  const started = performance.now();
  while (!(await condition())) {
    if (performance.now() - started > TIMEOUT_MS) throw new Error(`gave up waiting until ${what}`);
    await sleep(stepMs);
  }
  return performance.now() - started;
}

/** Calls `work` with each number below `count`, eight at a time. */
export async function repeat(count: number, work: (index: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const worker = async (): Promise<void> => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: 8 }, worker));
}

/** A fresh API server, with a client that has every permission. */
export class Cluster {
  readonly api: ApiServer;
  readonly #client: KubeClient;
  readonly #cleanups: (() => unknown)[] = [];

  private constructor(api: ApiServer, client: KubeClient) {
    this.api = api;
    this.#client = client;
  }

  static async use<Result>(work: (cluster: Cluster) => Promise<Result>): Promise<Result> {
    const api = await startApiServer();
    const stop = new AbortController();
    process.env.KUBECONFIG = api.kubeconfig;
    const cluster = new Cluster(api, new KubeClient(await connect(), stop.signal));
    try {
      return await work(cluster);
    } finally {
      stop.abort();
      await Promise.all(cluster.#cleanups.map((cleanup) => Promise.resolve(cleanup())));
      await api.stop();
    }
  }

  addCleanup(cleanup: () => unknown): void {
    this.#cleanups.push(cleanup);
  }

  /** Starts the operator as its pod would: compiled, with default settings, and with its ServiceAccount's token. */
  async startOperator(): ReturnType<typeof spawnOperator> {
    const env = inClusterEnvironment(await operatorKubeconfig(this.api));
    const operator = await spawnOperator([...process.execArgv, HEAP_FLAG, join(COMPILED, 'operator/main.js')], env);
    this.addCleanup(() => operator.stop());
    return operator;
  }

  /** All objects of a kind are in the group "all". */
  watch<Item extends Stored>(type: ResourceType, onNew?: (item: Item) => void): Cache<Item> {
    const cache = new Cache<Item>({
      groupOf: () => 'all',
      onUpdate: (before, after) => {
        if (after && !before) onNew?.(after);
      },
    });
    void listAndWatch(this.#client, { type, namespace: NAMESPACE }, cache, createLogger('bench', 'error'));
    return cache;
  }

  create(type: ResourceType, object: object): Promise<Stored> {
    const body = { apiVersion: type.apiVersion, kind: type.kind, ...object };
    return this.#client.call({ method: 'POST', path: collectionPath(type, NAMESPACE), body });
  }

  patch(type: ResourceType, { metadata }: Manifest, body: { spec: object } | { status: object }): Promise<Stored> {
    const path = objectPath(type, metadata) + ('status' in body ? '/status' : '');
    return this.#client.call({ method: 'PATCH', path, body, contentType: 'application/merge-patch+json' });
  }

  createDevice(name: string): Promise<Stored> {
    const interfaces = [
      { name: 'a', vdev: { args: 'net_null0,no-rx=1' } },
      { name: 'b', discard: {} },
    ];
    return this.create(EVENT_DEVICES, { metadata: { name }, spec: { interfaces, hugepages: { enabled: false } } });
  }

  /** Each `index` gets a different filter, so that every Pipeline's filter has to be compiled. */
  createPipeline(device: string, index: number): Promise<Stored> {
    const ingress = [{ interface: 'a', match: `udp port ${index + 1}` }];
    const spec = { device, ingress, stages: filterStages('ip'), egress: { interface: 'b' } };
    return this.create(PIPELINES, { metadata: { name: `p${index}` }, spec });
  }
}

export function filterStages(expression: string): object[] {
  return [{ name: 'pick', filter: { expression } }];
}
