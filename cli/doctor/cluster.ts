/** Checks that a cluster can run evpipe and the EventDevices that it holds. */
import { createRequire } from 'node:module';
import { FORBIDDEN, hasStatus, NOT_FOUND, type ApiError } from '../../kube/api-error.ts';
import type { Container } from '../../kube/models.ts';
import { collectionPath, DEPLOYMENTS, keyOf, NAMESPACES, NODES, type Stored } from '../../kube/resources.ts';
import { checkDevice, type DeployableDevice } from '../../model/admission/device.ts';
import { EVENT_DEVICES, PIPELINES, type StoredDevice, type StoredPipeline } from '../../model/resources.ts';
import { readinessOf } from '../../model/resources.ts';
import { capabilitiesFor } from '../../model/interface-needs.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { listNames } from '../cluster/lookups.ts';
import { counted } from '../../service/plural.ts';
import { fail, isAtLeast, ok, unknown, warn, type Finding, type Outcome } from './finding.ts';
import { checkCpuManagers, checkFit, checkHugepages, checkSystems } from './nodes.ts';
import type { Node } from './placement.ts';

const { version: OWN_VERSION } = createRequire(import.meta.url)('#package') as { version: string };
const MIN_KUBERNETES = '1.31';
const OPERATOR_LABELS = 'app.kubernetes.io/name=evpipe,app.kubernetes.io/component=operator';
const ENFORCE_LABEL = 'pod-security.kubernetes.io/enforce';
const INSTALL = 'run helm install evpipe charts/evpipe --namespace evpipe-system --create-namespace';
/** The permission on pods that each command needs. */
const PERMISSIONS = { top: { verb: 'get', subresource: 'proxy' }, capture: { verb: 'create', subresource: 'exec' } };

interface Deployment extends Stored {
  spec: { template: { spec: { containers: Container[] } } };
  status?: { availableReplicas?: number };
}

async function checkVersion({ client }: Cluster): Promise<Outcome> {
  const { gitVersion } = await client.call<{ gitVersion: string }>({ method: 'GET', path: '/version' });
  if (isAtLeast(gitVersion, MIN_KUBERNETES)) return ok(gitVersion);
  return fail(`${gitVersion} is too old`, `upgrade to ${MIN_KUBERNETES} or later`);
}

function watchedBy({ spec }: Deployment): string | undefined {
  const args = spec.template.spec.containers.flatMap((container) => container.args ?? []);
  return /--watch-namespace[= ](\S+)/.exec(args.join(' '))?.[1];
}

function checkDeployment({ metadata, status }: Deployment): Outcome {
  const version = metadata.labels?.['app.kubernetes.io/version'] ?? 'an unknown version';
  const name = keyOf(metadata);
  if (!status?.availableReplicas) {
    return fail(`${name} has no ready pod`, `run kubectl describe pods -n ${metadata.namespace} -l ${OPERATOR_LABELS}`);
  }
  if (version === OWN_VERSION) return ok(`${name} runs ${version}`);
  return warn(`${name} is ${version}, and this command is ${OWN_VERSION}`, 'upgrade the older of the two');
}

async function checkOperator(cluster: Cluster): Promise<Outcome[]> {
  const all = await cluster.list<Deployment>({
    type: DEPLOYMENTS,
    namespace: undefined,
    labelSelector: OPERATOR_LABELS,
  });
  if (all.length === 0) return [fail('no operator is installed', INSTALL)];
  const ours = all.filter(
    (each) => cluster.scope === undefined || (watchedBy(each) ?? cluster.scope) === cluster.scope,
  );
  if (ours.length > 0) return ours.map(checkDeployment);
  const watched = listNames(all.flatMap((each) => watchedBy(each) ?? []));
  return [fail(`the operator watches only ${watched}`, "use a watched namespace, or clear the chart's watchNamespace")];
}

async function checkPodSecurity({ client }: Cluster, namespace: string, devices: DeployableDevice[]): Promise<Outcome> {
  const found = await client.find<Stored>(`${collectionPath(NAMESPACES)}/${namespace}`);
  if (!found) return fail(`there is no namespace ${namespace}`, `run kubectl create namespace ${namespace}`);
  const level = found.metadata.labels?.[ENFORCE_LABEL];
  if (level === undefined) return ok(`${namespace} has the cluster's default level`);
  const refused = devices.flatMap(({ name, namespace: home, spec, overlay }) => {
    const needs = [...capabilitiesFor(spec.interfaces), ...(overlay.spec.hostNetwork ? ['hostNetwork'] : [])];
    return home === namespace && level !== 'privileged' && needs.length > 0 ? `${name} (${needs.join(', ')})` : [];
  });
  if (refused.length === 0) return ok(`${namespace} is ${level}`);
  const fix = `run kubectl label --overwrite namespace ${namespace} ${ENFORCE_LABEL}=privileged`;
  return fail(`${namespace} is ${level}, which rejects the pods of ${listNames(refused)}`, fix);
}

function checkReadiness(kind: string, resources: (StoredDevice | StoredPipeline)[]): Outcome {
  const unready = resources.flatMap(({ metadata, status }) => {
    const ready = readinessOf(status);
    return ready?.status === 'True' ? [] : `${keyOf(metadata)} (${ready?.reason ?? 'not reconciled'})`;
  });
  if (unready.length === 0)
    return ok(resources.length > 0 ? `${counted(resources.length, kind)} ready` : `no ${kind} yet`);
  return fail(`${counted(unready.length, kind)} not ready: ${listNames(unready)}`, 'run evpipe status to see why');
}

async function checkPermission(
  { client, scope }: Cluster,
  command: string,
  permission: (typeof PERMISSIONS)['top'],
): Promise<Outcome> {
  const { status } = await client.call<{ status: { allowed: boolean } }>({
    method: 'POST',
    path: '/apis/authorization.k8s.io/v1/selfsubjectaccessreviews',
    body: { spec: { resourceAttributes: { namespace: scope, resource: 'pods', ...permission } } },
  });
  if (status.allowed) return ok(`you may use evpipe ${command}`);
  return warn(
    `you may not use evpipe ${command}`,
    `ask for permission to ${permission.verb} pods/${permission.subresource}`,
  );
}

/** Runs one check. If RBAC forbids it, its verdict is `unknown` and the other checks still run. */
async function run(check: string, perform: () => Promise<Outcome | Outcome[]>): Promise<Finding[]> {
  const outcomes = await perform().catch((error: unknown) => {
    if (!hasStatus(error, FORBIDDEN)) throw error;
    const reason = (error as ApiError).message.replace(/.* cannot /s, 'you may not ');
    return unknown(reason, 'ask an administrator to run evpipe doctor');
  });
  return [outcomes].flat().map((outcome) => ({ check, ...outcome }));
}

export async function checkCluster(cluster: Cluster): Promise<Finding[]> {
  const stored = await cluster.list<StoredDevice>({ type: EVENT_DEVICES }).catch((error: unknown) => {
    if (!hasStatus(error, NOT_FOUND)) throw error;
  });
  // An invalid EventDevice is skipped here. The Resources check lists it as not ready.
  const devices = (stored ?? []).flatMap(({ metadata, spec }) => {
    const checked = checkDevice(metadata, spec);
    return checked.ok ? [checked.value] : [];
  });
  const namespaces = [...new Set([cluster.namespace, ...devices.map(({ namespace }) => namespace)])];
  const nodes = cluster.list<Node>({ type: NODES, namespace: undefined });

  const findings = await Promise.all([
    run('Kubernetes', () => checkVersion(cluster)),
    run('Operator', () => checkOperator(cluster)),
    run('Nodes', async () => {
      const all = await nodes;
      return [checkSystems(all), ...devices.flatMap((device) => checkFit(device, all))];
    }),
    run('Hugepages', async () => checkHugepages(await nodes)),
    run('CPU manager', async () => checkCpuManagers(cluster, await nodes, devices)),
    ...namespaces.map((namespace) => run('Pod Security', () => checkPodSecurity(cluster, namespace, devices))),
    run('Resources', async () => {
      if (!stored) return fail("the cluster lacks evpipe's CRDs", INSTALL);
      const pipelines = await cluster.list<StoredPipeline>({ type: PIPELINES });
      return [checkReadiness('EventDevice', stored), checkReadiness('Pipeline', pipelines)];
    }),
    ...Object.entries(PERMISSIONS).map(([command, permission]) =>
      run('Your rights', () => checkPermission(cluster, command, permission)),
    ),
  ]);
  return findings.flat();
}
