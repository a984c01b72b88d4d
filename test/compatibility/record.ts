/** Records the fixtures of a release by running its checkout. hack/record-release starts this. */
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Document, isCollection, visit } from 'yaml';
import { Checkout, readYaml } from './checkout.ts';
import { collectionPath, deviceOf, LIVE_DEVICE, NAMESPACE, startCluster } from './cluster.ts';
import { findUnsetValues } from './probes/chart.ts';
import { PROBES } from './probes/index.ts';
import { upgrade } from './probes/upgrade.ts';

const RELEASES = join(import.meta.dirname, 'releases');

/** Enough rules that the operator compresses the ConfigMap. They are all alike, so the result is small. */
const LARGE_ACL = {
  name: 'large',
  acl: { rules: Array(8000).fill({ name: 'r'.repeat(63), action: 'allow', source: '192.0.2.0/24', protocol: 'tcp' }) },
};

async function storeObjects(root: string, release: string) {
  await using checkout = new Checkout(root);
  const cluster = await startCluster(checkout);
  const input = (file: string) => readYaml(join(release, 'inputs', file));
  const reconciled = () =>
    cluster.waitForResources('a status', ({ metadata, status }) => status.observedGeneration === metadata.generation);
  await cluster.startOperator().url();
  for (const resource of [...input('manifests/every-field.yaml'), ...input('cluster/resources.yaml')]) {
    if (resource.metadata.name === 'packed') resource.spec.stages = [LARGE_ACL];
    await cluster.api.call('POST', collectionPath(resource.kind), resource);
    await reconciled();
  }

  // An agent runs for a while and goes, which leaves packet totals in the statuses.
  const live = (await cluster.list('DaemonSet', 'ConfigMap')).filter((object) => deviceOf(object) === LIVE_DEVICE);
  await cluster.setDesiredNodes(live[0], 1);
  await cluster.startAgent(live[0], live[1]);
  const ifLive = (holds) => (resource) =>
    !['checked', LIVE_DEVICE].includes(resource.metadata.name) || holds(resource.status);
  await cluster.waitForResources(
    'packets',
    ifLive(({ packets }) => packets?.transmitted > 0),
  );
  await cluster.api.call('DELETE', `${collectionPath('Pod')}?gracePeriodSeconds=0`);
  await cluster.setDesiredNodes(live[0], 0);
  await cluster.waitForResources(
    'the pod to go',
    ifLive(({ nodes, retiredPackets }) => retiredPackets && nodes.desired === 0),
  );

  for (const [path, edit] of Object.entries<object>(input('cluster/refused-edits.yaml')[0])) {
    await cluster.patch(`/apis/evpipe.dev/v1alpha1/namespaces/${NAMESPACE}/${path}`, edit);
  }
  await reconciled();
  return cluster.readStored();
}

/** Puts each innermost map or list on one line, which halves the length of the file. */
function toCompactYaml(object: object) {
  const document = new Document(object, { aliasDuplicateObjects: false });
  visit(document, {
    Collection(_, node) {
      node.flow = !node.items.some((item) => isCollection(item) || isCollection(item.value));
    },
  });
  return document.toString({ lineWidth: 0, singleQuote: true });
}

const root = resolve(process.argv[2]);
const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const release = join(RELEASES, version);
if (!existsSync(join(release, 'inputs'))) {
  const newest =
    readdirSync(RELEASES)
      .sort(new Intl.Collator('en', { numeric: true }).compare)
      .at(-1) ?? '';
  cpSync(join(RELEASES, newest, 'inputs'), join(release, 'inputs'), { recursive: true });
}
for (const folder of ['examples', 'include', 'facts']) rmSync(join(release, folder), { recursive: true, force: true });
for (const folder of ['examples', 'include']) cpSync(join(root, folder), join(release, folder), { recursive: true });
mkdirSync(join(release, 'facts'));

await using checkout = new Checkout(root);
const unset = await findUnsetValues(checkout, release);
if (unset.length > 0) throw new Error(`set ${unset.join(', ')} in ${release}/inputs/chart-values.yaml`);
for (const [name, probe] of Object.entries(PROBES)) {
  (await probe(checkout, release)).save(join(release, `facts/${name}.yaml`));
}
writeFileSync(join(release, 'stored.yaml'), (await storeObjects(root, release)).map(toCompactYaml).join('---\n'));
for (const [name, facts] of Object.entries((await upgrade(checkout, release)).facts)) {
  facts.save(join(release, `facts/${name}.yaml`));
}
console.log(`Recorded ${version} in ${release}`);
