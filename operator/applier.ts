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

/** Changes when anyone edits the object, but not with its status. */
function editMark({ metadata }: Stored): string {
  const { uid, generation, resourceVersion, labels, annotations, ownerReferences } = metadata;
  return digest([uid, generation ?? resourceVersion, labels, annotations, ownerReferences]);
}

/** The objects of one EventDevice in the cluster. */
export class Applier {
  readonly #client: KubeClient;
  readonly #view: ClusterView;
  readonly #metrics: OperatorMetrics;
  readonly #owner: StoredDevice['metadata'];
  readonly #place: { namespace: string; name: string };
  /** Comparing with what came back, and not with what was sent, is safe from defaults and mutating webhooks. */
  readonly #lastApplied = new Map<ResourceType, { sent: string; cameBack: string }>();

  constructor(
    { client, view, metrics }: { client: KubeClient; view: ClusterView; metrics: OperatorMetrics },
    { metadata }: StoredDevice,
  ) {
    this.#client = client;
    this.#view = view;
    this.#metrics = metrics;
    this.#owner = metadata;
    this.#place = { namespace: metadata.namespace, name: workloadName(metadata.name) };
  }

  /** The EventDevice's object of this kind, as last seen. */
  current(type: ResourceType): Stored | undefined {
    const object = this.#view.owned(type).get(keyOf(this.#place));
    return object && controllerOf(object)?.uid === this.#owner.uid ? object : undefined;
  }

  /** Looks for an object that has the name of one of ours, and is not ours to change. */
  async findObstacle(): Promise<Problem | undefined> {
    const obstacles = await Promise.all(OWNED_TYPES.map((type) => this.#findObstacleOf(type)));
    return obstacles.find((obstacle) => obstacle?.reason === 'NameConflict') ?? obstacles.find(Boolean);
  }

  /** What the API server has against an object, found without storing it. */
  async findObjection(desired: Desired): Promise<string | undefined> {
    try {
      await this.#client.call(applyCall(desired, { dryRun: 'All' }));
      return undefined;
    } catch (error) {
      // An unknown or mistyped field comes back as an internal error, which only its words tell from a real one.
      const malformed =
        error instanceof ApiError && /failed to create typed patch object \(.*?\): (.*)/s.exec(error.message);
      if (malformed) return malformed[1];
      if (error instanceof ApiError && hasStatus(error, UNPROCESSABLE)) return error.message;
      throw error;
    }
  }

  /** Applies the object if it, or what is wanted of it, has changed since the last time. Says whether it did. */
  async ensure(desired: Desired): Promise<boolean> {
    const { type, manifest } = desired;
    const sent = digest(manifest);
    const current = this.current(type);
    const last = this.#lastApplied.get(type);
    if (current && last?.sent === sent && last.cameBack === editMark(current)) return false;

    this.#metrics.writes.inc({ kind: type.kind });
    const write = (): Promise<Stored> => this.#client.call(applyCall(desired));
    const written = await this.#view.owned(type).writeThrough(keyOf(this.#place), write);
    this.#lastApplied.set(type, { sent, cameBack: editMark(written) });
    return true;
  }

  async #findObstacleOf(type: ResourceType): Promise<Problem | undefined> {
    if (this.current(type)) return undefined;
    // The caches hold only objects with our label.
    const object = await this.#client.find<Stored>(objectPath(type, this.#place));
    const controller = object && controllerOf(object);
    if (!object || controller?.uid === this.#owner.uid) return undefined;
    const what = `${type.kind} "${this.#place.name}"`;
    if (controller?.kind === EVENT_DEVICES.kind && controller.name === this.#owner.name) {
      const message = `${what} belongs to an earlier EventDevice of this name, and Kubernetes has yet to delete it`;
      return { reason: 'AwaitingCleanup', message };
    }
    const message = `${what} exists and does not belong to this EventDevice: delete it, or rename the EventDevice`;
    return { reason: 'NameConflict', message };
  }
}
