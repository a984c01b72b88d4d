import { existsSync, readFileSync } from 'node:fs';
import { Agent, type RequestOptions } from 'node:https';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { joinHostPort } from '../service/http.ts';

export interface Connection {
  server: string;
  /** Asked for each request, because tokens expire. */
  requestOptions: () => Promise<RequestOptions>;
}

const SERVICE_ACCOUNT_FOLDER = '/var/run/secrets/kubernetes.io/serviceaccount';

/** Uses $KUBECONFIG, else the pod's ServiceAccount, else ~/.kube/config. */
export async function connect(): Promise<Connection> {
  const { KUBECONFIG, KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = '443' } = process.env;
  const accountFolder = process.env.EVPIPE_SERVICE_ACCOUNT_FOLDER ?? SERVICE_ACCOUNT_FOLDER;
  if (!KUBECONFIG && host) return connectInCluster(joinHostPort(host, Number(port)), accountFolder);
  if (KUBECONFIG || existsSync(join(homedir(), '.kube/config'))) return connectByKubeconfig();
  throw new Error('no cluster to talk to: run in a pod, or set KUBECONFIG');
}

export function connectInCluster(address: string, accountFolder: string): Connection {
  const agent = new Agent({ keepAlive: true, ca: readFileSync(join(accountFolder, 'ca.crt')) });
  return {
    server: `https://${address}`,
    requestOptions: () => {
      const token = readFileSync(join(accountFolder, 'token'), 'utf8').trim();
      return Promise.resolve({ agent, headers: { authorization: `Bearer ${token}` } });
    },
  };
}

async function connectByKubeconfig(): Promise<Connection> {
  // Loading the library takes about a second of CPU and 80 MB, which pods are spared.
  const { KubeConfig } = await import('@kubernetes/client-node');
  const config = new KubeConfig();
  config.loadFromDefault();
  const server = config.getCurrentCluster()?.server;
  if (server === undefined) throw new Error('the kubeconfig has no current cluster: run kubectl config use-context');
  return {
    server: server.replace(/\/$/, ''),
    requestOptions: async () => {
      const options: RequestOptions = {};
      await config.applyToHTTPSOptions(options);
      // The library's agent would shake hands anew for each request.
      Object.assign(options.agent ?? {}, { keepAlive: true });
      return options;
    },
  };
}
