import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { LEADER_ELECTION_RULES, OPERATOR_RULES, type PolicyRule } from '../../../operator/permissions.ts';
import { COMPILE_CACHE, programPath } from '../../support/run/programs.ts';
import type { ApiServer } from '../../support/tools/api-server.ts';

export const IMAGE = 'evpipe:test';
export const OPERATOR_NAMESPACE = 'evpipe-system';

const MAIN = programPath('evpipe-operator');
const RBAC = '/apis/rbac.authorization.k8s.io/v1';

async function grant(api: ApiServer, account: string, name: string, rules: PolicyRule[], namespace?: string) {
  const [kind, plural] = namespace ? ['Role', `namespaces/${namespace}/role`] : ['ClusterRole', 'clusterrole'];
  await api.call('POST', `${RBAC}/${plural}s`, { metadata: { name }, rules });
  await api.call('POST', `${RBAC}/${plural}bindings`, {
    metadata: { name },
    roleRef: { apiGroup: 'rbac.authorization.k8s.io', kind, name },
    subjects: [{ kind: 'ServiceAccount', namespace: OPERATOR_NAMESPACE, name: account }],
  });
}

/** Creates a kubeconfig with exactly the operator's permissions, in one namespace or in all. */
export async function operatorKubeconfig(api: ApiServer, namespace?: string): Promise<string> {
  const account = `operator-${namespace ?? 'all'}`;
  await api.request('POST', '/api/v1/namespaces', { metadata: { name: OPERATOR_NAMESPACE } });
  await api.call('POST', `/api/v1/namespaces/${OPERATOR_NAMESPACE}/serviceaccounts`, { metadata: { name: account } });
  await grant(api, account, account, OPERATOR_RULES, namespace);
  await grant(api, account, `${account}-election`, LEADER_ELECTION_RULES, OPERATOR_NAMESPACE);
  return api.kubeconfigFor(OPERATOR_NAMESPACE, account);
}

/** Returns the environment in which a program reaches the API server as a pod does, with the kubeconfig's account. */
export function inClusterEnvironment(kubeconfig: string): Record<string, string> {
  const { clusters, users } = JSON.parse(readFileSync(kubeconfig, 'utf8'));
  const folder = mkdtempSync(`${kubeconfig}.`);
  copyFileSync(clusters[0].cluster['certificate-authority'], join(folder, 'ca.crt'));
  writeFileSync(join(folder, 'token'), users[0].user.token);
  const { hostname, port } = new URL(clusters[0].cluster.server);
  return { KUBERNETES_SERVICE_HOST: hostname, KUBERNETES_SERVICE_PORT: port, EVPIPE_SERVICE_ACCOUNT_FOLDER: folder };
}

/**
 * Runs the operator as a process of its own, and resolves once it listens. By default it connects as a pod does, which
 * saves the second that loading a kubeconfig takes.
 */
export function startOperator(
  kubeconfig: string,
  flags: string[] = [],
  podName = 'only',
  credentials = inClusterEnvironment(kubeconfig),
) {
  const env = {
    ...COMPILE_CACHE,
    ...credentials,
    HOME: '/nonexistent',
    POD_NAMESPACE: OPERATOR_NAMESPACE,
    POD_NAME: podName,
  };
  return spawnOperator([MAIN, ...flags], env);
}

/** `command` holds the arguments to `node`. */
export async function spawnOperator(command: string[], env: Record<string, string>) {
  const args = [...command, `--image=${IMAGE}`, '--listen=127.0.0.1:0'];
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'ignore', 'pipe'] });
  const kill = () => child.kill('SIGKILL');
  process.once('exit', kill);
  const ended = once(child, 'close').finally(() => process.off('exit', kill));

  const log: string[] = [];
  const address = await new Promise((resolve, reject) => {
    createInterface(child.stderr).on('line', (line) => {
      log.push(line);
      if (line.includes('"msg":"listening"')) resolve(JSON.parse(line).address);
    });
    ended.then(() => reject(new Error(`the operator ended:\n${log.join('\n')}`)));
  });
  const get = (path: string) => fetch(`http://${address}${path}`);

  return {
    log,
    address,
    pid: child.pid,
    httpStatus: async (path: string) => (await get(path)).status,
    /** The sum of the series whose lines start with `prefix`. */
    async metric(prefix: string): Promise<number> {
      const lines = (await (await get('/metrics')).text()).split('\n').filter((line) => line.startsWith(prefix));
      if (lines.length === 0) throw new Error(`the operator has no metric ${prefix}`);
      return lines.reduce((sum, line) => sum + Number(line.split(' ').at(-1)), 0);
    },
    signal: (signal: NodeJS.Signals) => child.kill(signal),
    /** Resolves to the exit code. */
    async stop(signal: NodeJS.Signals = 'SIGTERM'): Promise<number | null> {
      child.kill(signal);
      return (await ended)[0];
    },
  };
}
