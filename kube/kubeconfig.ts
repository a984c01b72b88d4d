import { existsSync, readFileSync } from 'node:fs';
import type { RequestOptions } from 'node:https';
import { homedir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import type { KubeConfig } from '@kubernetes/client-node';
import { messageOf } from '../service/errors.ts';
import type { Connection } from './client.ts';
import { loadLibrary } from './library.ts';

/** Returns the files in $KUBECONFIG, or else ~/.kube/config. As in kubectl, files that do not exist are skipped. */
export function findKubeconfigs(): string[] {
  const { KUBECONFIG } = process.env;
  return (KUBECONFIG ? KUBECONFIG.split(delimiter) : [join(homedir(), '.kube/config')]).filter(existsSync);
}

/**
 * As in kubectl, the first file that defines a name or a current context wins. The library's own merge would reject
 * duplicate names and take the last current context.
 */
async function merge(files: string[]): Promise<KubeConfig> {
  const { KubeConfig } = await loadLibrary();
  const merged = new KubeConfig();
  for (const file of files) {
    const config = new KubeConfig();
    try {
      config.loadFromString(readFileSync(file, 'utf8').trimEnd() || '{}');
      config.makePathsAbsolute(dirname(file));
    } catch (error) {
      // Report only the first line of the error. The other lines quote the file, which holds secrets.
      throw new Error(`cannot read the kubeconfig ${file}: ${messageOf(error).split('\n')[0] ?? ''}`, { cause: error });
    }
    merged.clusters.push(...config.clusters);
    merged.users.push(...config.users);
    merged.contexts.push(...config.contexts);
    merged.currentContext ||= config.currentContext;
  }
  return merged;
}

export async function connectByKubeconfig(files: string[], contextName?: string): Promise<Connection> {
  const config = await merge(files);
  config.currentContext = contextName ?? config.currentContext;
  if (!config.currentContext) throw new Error('the kubeconfig has no current context: run kubectl config use-context');
  const context = config.getContextObject(config.currentContext);
  if (!context) {
    const names = config.contexts.map(({ name }) => name).join(', ');
    throw new Error(
      `the kubeconfig has no context "${config.currentContext}" (available contexts: ${names || 'none'})`,
    );
  }
  const server = config.getCurrentCluster()?.server;
  if (server === undefined)
    throw new Error(`the kubeconfig has no cluster "${context.cluster}": correct the context that names this cluster`);
  return {
    server,
    namespace: context.namespace,
    requestOptions: async () => {
      const options: RequestOptions = {};
      await config.applyToHTTPSOptions(options);
      // Without keep-alive, the library's agent would do a TLS handshake for every request.
      Object.assign(options.agent ?? {}, { keepAlive: true });
      return options;
    },
  };
}
