import { existsSync, readFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { join } from 'node:path';
import { joinHostPort } from '../service/http.ts';
import type { Connection } from './client.ts';
import { connectByKubeconfig, findKubeconfigs } from './kubeconfig.ts';

const SERVICE_ACCOUNT_FOLDER = '/var/run/secrets/kubernetes.io/serviceaccount';

/** Uses the first that is available: $KUBECONFIG, the pod's ServiceAccount, or ~/.kube/config. */
export async function connect(): Promise<Connection> {
  const { KUBECONFIG, KUBERNETES_SERVICE_HOST: host, KUBERNETES_SERVICE_PORT: port = '443' } = process.env;
  const accountFolder = process.env.EVPIPE_SERVICE_ACCOUNT_FOLDER ?? SERVICE_ACCOUNT_FOLDER;
  if (!KUBECONFIG && host) return connectInCluster(joinHostPort(host, Number(port)), accountFolder);
  const files = findKubeconfigs();
  if (files.length > 0) return connectByKubeconfig(files);
  throw new Error('no cluster is configured: run in a pod, or set KUBECONFIG');
}

export function connectInCluster(address: string, accountFolder: string): Connection {
  const agent = new Agent({ keepAlive: true, ca: readFileSync(join(accountFolder, 'ca.crt')) });
  const namespaceFile = join(accountFolder, 'namespace');
  return {
    server: `https://${address}`,
    namespace: existsSync(namespaceFile) ? readFileSync(namespaceFile, 'utf8').trim() : undefined,
    requestOptions: () => {
      const token = readFileSync(join(accountFolder, 'token'), 'utf8').trim();
      return Promise.resolve({ agent, headers: { authorization: `Bearer ${token}` } });
    },
  };
}
