import { ApiError, hasStatus } from '../kube/api-error.ts';
import type { Call, KubeClient } from '../kube/client.ts';
import { controllerOf, keyOf, objectPath, type ResourceType, type Stored } from '../kube/resources.ts';
import type { ClusterView } from './cluster-view.ts';
import { digest } from '../model/digest.ts';
import { EVENT_DEVICES, type StoredDevice } from '../model/resources.ts';
import type { OperatorMetrics } from './metrics.ts';
import type { Problem } from '../model/problems.ts';
import { workloadName } from '../model/names.ts';
import { OWNED_TYPES, type Desired } from './workload/objects.ts';

const UNPROCESSABLE = 422;

function applyCall({ type, manifest }: Desired, query: Call['query'] = {}): Call {
  return {
    method: 'PATCH',
    path: objectPath(type, manifest.metadata),
    query: { fieldManager: 'evpipe-operator', force: 'true', ...query },
    contentType: 'application/apply-patch+yaml',
    body: manifest,
  };
}

/** Returns a hash that changes when anyone edits the object, but not when only its status changes. */
function editHash({ metadata }: Stored): string {
  const { uid, generation, resourceVersion, labels, annotations, ownerReferences } = metadata;
  return digest([uid, generation ?? resourceVersion, labels, annotations, ownerReferences]);
}

/** Creates and updates the objects that one EventDevice owns, with server-side apply. */
export class Applier {
  readonly #client: KubeClient;
  readonly #view: ClusterView;
  readonly #metrics: OperatorMetrics;
  readonly #owner: StoredDevice['metadata'];
  readonly #objectName: { namespace: string; name: string };
  /**
   * Drift is detected against the API server's response, and not against the manifest, so that defaults and mutating
   * webhooks do not count as drift.
   */
  readonly #lastApplied = new Map<ResourceType, { sent: string; returned: string }>();

  constructor(
    { client, view, metrics }: { client: KubeClient; view: ClusterView; metrics: OperatorMetrics },
    { metadata }: StoredDevice,
  ) {
    this.#client = client;
    this.#view = view;
    this.#metrics = metrics;
    this.#owner = metadata;
    this.#objectName = { namespace: metadata.namespace, name: workloadName(metadata.name) };
  }

  /** Returns the EventDevice's object of this kind from the cache. */
  current(type: ResourceType): Stored | undefined {
    const object = this.#view.owned(type).get(keyOf(this.#objectName));
    return object && controllerOf(object)?.uid === this.#owner.uid ? object : undefined;
  }

  /**
   * Looks for an object that has the name of one of this EventDevice's objects, but is not owned by this EventDevice.
   */
  async findNameConflict(): Promise<Problem | undefined> {
    const conflicts = await Promise.all(OWNED_TYPES.map((type) => this.#findNameConflictOf(type)));
    return conflicts.find((conflict) => conflict?.reason === 'NameConflict') ?? conflicts.find(Boolean);
  }

  /** Applies the object as a dry run. Resolves to the API server's validation error, if there is one. */
  async dryRun(desired: Desired): Promise<string | undefined> {
    try {
      await this.#client.call(applyCall(desired, { dryRun: 'All' }));
      return undefined;
    } catch (error) {
      // An unknown or mistyped field is reported as an internal error. Only the message distinguishes it from a real
      // internal error.
      const malformed =
        error instanceof ApiError && /failed to create typed patch object \(.*?\): (.*)/s.exec(error.message);
      if (malformed) return malformed[1];
      if (error instanceof ApiError && hasStatus(error, UNPROCESSABLE)) return error.message;
      throw error;
    }
  }

  /**
   * Applies the object if the manifest or the live object has changed since the last apply. Resolves to whether it was
   * applied.
   */
  async ensure(desired: Desired): Promise<boolean> {
    const { type, manifest } = desired;
    const sent = digest(manifest);
    const current = this.current(type);
    const last = this.#lastApplied.get(type);
    if (current && last?.sent === sent && last.returned === editHash(current)) return false;

    this.#metrics.writes.inc({ kind: type.kind });
    const write = (): Promise<Stored> => this.#client.call(applyCall(desired));
    const written = await this.#view.owned(type).writeThrough(keyOf(this.#objectName), write);
    this.#lastApplied.set(type, { sent, returned: editHash(written) });
    return true;
  }

  async #findNameConflictOf(type: ResourceType): Promise<Problem | undefined> {
    if (this.current(type)) return undefined;
    // Ask the API server, because the caches hold only the objects that have the operator's label.
    const object = await this.#client.find<Stored>(objectPath(type, this.#objectName));
    const controller = object && controllerOf(object);
    if (!object || controller?.uid === this.#owner.uid) return undefined;
    const what = `${type.kind} "${this.#objectName.name}"`;
    if (controller?.kind === EVENT_DEVICES.kind && controller.name === this.#owner.name) {
      const message = `${what} belongs to an earlier EventDevice of this name, and has not been garbage-collected yet`;
      return { reason: 'AwaitingCleanup', message };
    }
    const message = `${what} exists and does not belong to this EventDevice: delete it, or rename the EventDevice`;
    return { reason: 'NameConflict', message };
  }
}
