import { expect } from 'vitest';
import { unpackSpecs } from '../../../model/accepted-specs.ts';
import { collectionPath, CONFIG_MAPS, DAEMON_SETS, EVENTS } from '../../../kube/resources.ts';
import { EVENT_DEVICES, PIPELINES } from '../../../model/resources.ts';
import { workloadName } from '../../../model/names.ts';

export const INTERFACES = ['a', 'b', 'c'].map((name, index) => ({ name, vdev: { args: `net_null${index}` } }));

export const filterStages = (expression: string) => [{ name: 'pick', filter: { expression } }];

let namespaceCount = 0;

/** A handle on one API object, with the operations that a user has in kubectl. */
export class Handle {
  readonly api;
  readonly name: string;
  readonly path: string;

  constructor(api, type, namespace: string, name: string) {
    this.api = api;
    this.name = name;
    this.path = `${collectionPath(type, namespace)}/${name}`;
  }

  get = () => this.api.call('GET', this.path);
  exists = async () => (await this.api.request('GET', this.path)).status === 200;
  status = async () => (await this.get()).status;
  patch = (patch) => this.api.call('PATCH', this.path, patch, 'application/merge-patch+json');
  patchStatus = (status) => this.api.call('PATCH', `${this.path}/status`, { status }, 'application/merge-patch+json');
  edit = (spec) => this.patch({ spec });
  delete = () => this.api.call('DELETE', `${this.path}?gracePeriodSeconds=0`);

  /** Waits until Ready gives this reason for the newest generation. Resolves to the status, with conditions by type. */
  async until(reason: string) {
    let status;
    const readiness = async () => {
      const object = await this.get();
      const conditions = (object.status.conditions ?? []).map((condition) => [condition.type, condition]);
      status = { ...object.status, ...Object.fromEntries(conditions) };
      return { ...status.Ready, isCurrent: status.observedGeneration === object.metadata.generation };
    };
    await expect.poll(readiness).toMatchObject({ reason, isCurrent: true });
    return status;
  }
}

/** Creates a namespace. The helpers use the EventDevice name "edge" by default. */
export async function createNamespace(api, name = `test-${++namespaceCount}`) {
  await api.call('POST', '/api/v1/namespaces', { metadata: { name } });
  const handle = (type, objectName: string) => new Handle(api, type, name, objectName);
  const owned = (type, device = 'edge') => handle(type, workloadName(device));

  async function create(type, object) {
    const { apiVersion, kind } = type;
    const { metadata } = await api.call('POST', collectionPath(type, name), { apiVersion, kind, ...object });
    return handle(type, metadata.name);
  }

  const specs = async (device?: string) =>
    JSON.parse(unpackSpecs((await owned(CONFIG_MAPS, device).get()).data['specs.json']));

  return {
    api,
    name,
    create,
    owned,
    specs,
    daemonSet: (device?: string) => owned(DAEMON_SETS, device),
    createDevice: (spec = {}, device = 'edge') =>
      create(EVENT_DEVICES, { metadata: { name: device }, spec: { interfaces: INTERFACES, ...spec } }),
    createPipeline: (pipeline: string, spec = {}) =>
      create(PIPELINES, {
        metadata: { name: pipeline },
        spec: { device: 'edge', ingress: [{ interface: 'a' }], egress: { interface: 'b' }, ...spec },
      }),
    /** Lists the Pipelines that are published to the agents, as NAME@GENERATION. */
    published: async (device?: string) =>
      (await specs(device)).pipelines.map((each) => `${each.name}@${each.generation}`),
    async untilWarning(object: Handle, fields: object) {
      const events = async () => (await api.call('GET', collectionPath(EVENTS, name))).items;
      const involvedObject = expect.objectContaining({ name: object.name, uid: (await object.get()).metadata.uid });
      await expect.poll(events).toContainEqual(expect.objectContaining({ type: 'Warning', involvedObject, ...fields }));
    },
  };
}
