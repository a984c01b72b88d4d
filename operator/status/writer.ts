import { isDeepStrictEqual } from 'node:util';
import type { Condition, EventDeviceStatus, PipelineStatus } from '../../crds/status.ts';
import { CONFLICT, hasStatus, NOT_FOUND } from '../../kube/api-error.ts';
import type { Cache } from '../../kube/cache.ts';
import type { KubeClient } from '../../kube/client.ts';
import { collectionPath, EVENTS, keyOf, objectPath, type ResourceType, type Stored } from '../../kube/resources.ts';
import { messageOf } from '../../service/errors.ts';
import type { Logger } from '../../service/logger.ts';
import type { OperatorMetrics } from '../metrics.ts';
import { isProgress } from '../../model/problems.ts';
import { shortName } from '../../model/names.ts';
import { readinessOf } from '../../model/resources.ts';

type Status = EventDeviceStatus | PipelineStatus;

interface Dependencies {
  client: KubeClient;
  metrics: OperatorMetrics;
  log: Logger;
}

/** Writes the statuses of one kind of resource, and records an Event for each new fault. */
export class StatusWriter<Item extends Stored & { status?: Status }> {
  readonly #dependencies: Dependencies;
  readonly #type: ResourceType;
  readonly #cache: Cache<Item>;

  constructor(dependencies: Dependencies, type: ResourceType, cache: Cache<Item>) {
    this.#dependencies = dependencies;
    this.#type = type;
    this.#cache = cache;
  }

  /**
   * Does nothing if the status is unchanged. A conflict is ignored, because the change that caused it triggers another
   * reconcile.
   */
  async write({ metadata, status: before }: Item, status: Status): Promise<void> {
    const value: unknown = JSON.parse(JSON.stringify(status));
    if (isDeepStrictEqual(value, before)) return;
    const { client, metrics } = this.#dependencies;
    const path = `${objectPath(this.#type, metadata)}/status`;
    const body = [
      { op: 'replace', path: '/metadata/resourceVersion', value: metadata.resourceVersion },
      { op: 'add', path: '/status', value },
    ];
    // The default validation makes the API server decode the object once more, only to warn about unknown fields.
    const query = { fieldValidation: 'Ignore' };
    metrics.writes.inc({ kind: this.#type.kind });
    try {
      await this.#cache.writeThrough(keyOf(metadata), () =>
        client.call({ method: 'PATCH', path, query, body, contentType: 'application/json-patch+json' }),
      );
    } catch (error) {
      if (hasStatus(error, CONFLICT, NOT_FOUND)) return;
      throw error;
    }
    await this.#recordTransition(metadata, readinessOf(before), readinessOf(status));
  }

  async #recordTransition(metadata: Stored['metadata'], before?: Condition, now?: Condition): Promise<void> {
    if (!now || (now.reason === before?.reason && now.observedGeneration === before.observedGeneration)) return;
    const { client, metrics, log } = this.#dependencies;
    const { apiVersion, kind } = this.#type;
    const { namespace, name, uid } = metadata;
    const { reason, message } = now;
    const isFault = now.status !== 'True' && !isProgress(reason);
    log[isFault ? 'warn' : 'info']({ kind, namespace, resource: name, reason, detail: message }, 'state changed');
    if (!isFault) return;

    const time = new Date().toISOString();
    const body = {
      metadata: { generateName: `${shortName(name)}-` },
      involvedObject: { apiVersion, kind, namespace, name, uid },
      type: 'Warning',
      reason,
      message,
      source: { component: 'evpipe-operator' },
      count: 1,
      firstTimestamp: time,
      lastTimestamp: time,
    };
    metrics.writes.inc({ kind: EVENTS.kind });
    // The status has the same message, so a lost Event is not worth another reconcile.
    await client.call({ method: 'POST', path: collectionPath(EVENTS, namespace), body }).catch((error: unknown) => {
      log.warn({ kind, namespace, resource: name, error: messageOf(error) }, 'cannot record an Event');
    });
  }
}
