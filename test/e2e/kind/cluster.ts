import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** hack/test creates this cluster. The tests delete namespaces and kill containers, so they refuse any other. */
export const CLUSTER = 'evpipe-test';
export const CONTROL_PLANE = `${CLUSTER}-control-plane`;
export const WORKER = `${CLUSTER}-worker`;
export const CHART = 'charts/evpipe';
export const OPERATOR_NAMESPACE = 'evpipe-system';

/** Resolves to the standard output, or rejects with the standard error in the message. */
export async function run(command: string, args: string[], input = ''): Promise<string> {
  const running = promisify(execFile)(command, args, { maxBuffer: 2 ** 26 });
  running.child.stdin!.on('error', () => {}).end(input);
  return (await running).stdout;
}

const context = `kind-${CLUSTER}`;
export const kubectl = (...args: string[]) => run('kubectl', ['--context', context, ...args]);
export const helm = (...args: string[]) =>
  run('helm', ['--kube-context', context, '--namespace', OPERATOR_NAMESPACE, ...args]);

export const get = async (...args: string[]) => JSON.parse(await kubectl('get', '--output=json', ...args));

export const waitFor = (condition: string, ...args: string[]) =>
  kubectl('wait', `--for=${condition}`, '--timeout=4m', ...args);

export const apply = (object: object) =>
  run('kubectl', ['--context', context, 'apply', '--filename=-'], JSON.stringify(object));

export async function createNamespace(name: string, podSecurity: 'restricted' | 'privileged') {
  const labels = { 'pod-security.kubernetes.io/enforce': podSecurity };
  await apply({ apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } });
}

/** Installs the chart, or upgrades it to exactly these values. */
export async function installOperator({ chart = CHART, values = [] as string[] } = {}) {
  await createNamespace(OPERATOR_NAMESPACE, 'restricted');
  const settings = ['image.pullPolicy=Never', ...values].map((value) => `--set=${value}`);
  await helm('upgrade', '--install', 'evpipe', chart, '--wait', '--timeout=4m', ...settings);
}

/** Prints the pods, warning events, resources and logs that help to explain a failed test. */
export async function printDiagnosis() {
  const logs = async () => {
    const { items } = await get('pods', '--all-namespaces');
    const ours = items.filter((pod) => pod.metadata.namespace !== 'kube-system');
    const tail = ({ metadata: { name, namespace } }) => kubectl('logs', '-n', namespace, name, '--prefix', '--tail=30');
    return (await Promise.all(ours.map((pod) => tail(pod).catch(String)))).join('\n');
  };
  console.error(await kubectl('get', 'pods,daemonsets', '--all-namespaces', '--output=wide'));
  console.error(await kubectl('get', 'events', '--all-namespaces', '--field-selector=type=Warning'));
  console.error(await kubectl('get', 'eventdevices,pipelines', '--all-namespaces', '--output=yaml').catch(String));
  console.error(await logs());
}
