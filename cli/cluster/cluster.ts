import { GROUP } from '../../crds/fields.ts';
import { ApiError, FORBIDDEN, hasStatus, NO_RESPONSE, NOT_FOUND, UNAUTHORIZED } from '../../kube/api-error.ts';
import { KubeClient } from '../../kube/client.ts';
import { connect } from '../../kube/connection.ts';
import type { Connection } from '../../kube/client.ts';
import { connectByKubeconfig, findKubeconfigs } from '../../kube/kubeconfig.ts';
import { listAll, type Selection } from '../../kube/list-watch.ts';
import type { Stored } from '../../kube/resources.ts';
import { messageOf } from '../../service/errors.ts';
import { InputError } from '../input-error.ts';

/** These options have the same meaning as in kubectl. */
export interface ClusterOptions {
  namespace?: string;
  allNamespaces?: boolean;
  context?: string;
  kubeconfig?: string;
  output: 'text' | 'json';
}

export function isClusterConfigured(): boolean {
  return findKubeconfigs().length > 0 || process.env.KUBERNETES_SERVICE_HOST !== undefined;
}

/** Looks for credentials in kubectl's order: a kubeconfig first, then the pod's ServiceAccount. */
function connectAsKubectl({ kubeconfig, context }: ClusterOptions): Promise<Connection> {
  const files = kubeconfig === undefined ? findKubeconfigs() : [kubeconfig];
  if (files.length > 0) return connectByKubeconfig(files, context);
  if (context === undefined && isClusterConfigured()) return connect();
  return Promise.reject(new Error('found no kubeconfig: give --kubeconfig, or set KUBECONFIG'));
}

export class Cluster {
  readonly connection: Connection;
  readonly client: KubeClient;
  readonly namespace: string;
  /** The namespace to list resources in, or undefined for all namespaces. */
  readonly scope: string | undefined;
  readonly #closing = new AbortController();

  constructor(connection: Connection, { namespace, allNamespaces }: ClusterOptions) {
    this.connection = connection;
    this.client = new KubeClient(connection, this.#closing.signal);
    this.namespace = namespace ?? connection.namespace ?? 'default';
    this.scope = allNamespaces ? undefined : this.namespace;
  }

  /** The scope as a phrase for messages, such as "in namespace default". */
  get place(): string {
    return this.scope === undefined ? 'in any namespace' : `in namespace ${this.scope}`;
  }

  /** Lists resources in the command's scope, unless `selection` has its own `namespace`. */
  async list<Item extends Stored>(selection: Selection): Promise<Item[]> {
    try {
      return (await listAll<Item>(this.client, { namespace: this.scope, ...selection })).items;
    } catch (error) {
      if (!hasStatus(error, NOT_FOUND) || !selection.type.apiVersion.startsWith(GROUP)) throw error;
      throw new ApiError(NOT_FOUND, `this cluster has no ${selection.type.kind} CRD: install evpipe's Helm chart`);
    }
  }

  /** Aborts every request in progress. */
  close(): void {
    this.#closing.abort();
  }

  /** Describes an API error in one line, with the fix if there is one. */
  explain({ status, message, cause }: ApiError): string {
    const cluster = `the cluster at ${this.connection.server}`;
    if (status === NO_RESPONSE) return `cannot reach ${cluster}: ${messageOf(cause)}`;
    if (status === UNAUTHORIZED) return `${cluster} rejected your credentials: log in again, or give another --context`;
    return status === FORBIDDEN ? `${message}: ask the cluster's administrator for that permission` : message;
  }
}

/** Runs a command against the cluster that the options select. An API error becomes an InputError. */
export async function withCluster<Result>(
  options: ClusterOptions,
  command: (cluster: Cluster) => Promise<Result>,
): Promise<Result> {
  const connection = await connectAsKubectl(options).catch((error: unknown) => {
    throw new InputError(messageOf(error));
  });
  const cluster = new Cluster(connection, options);
  try {
    return await command(cluster);
  } catch (error) {
    throw error instanceof ApiError ? new InputError(cluster.explain(error)) : error;
  } finally {
    cluster.close();
  }
}
