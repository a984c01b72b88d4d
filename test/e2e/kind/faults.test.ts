import { afterAll, beforeAll, expect } from 'vitest';
import { IS_SOAK } from '../../support/soak.ts';
import { createNamespace, get, installOperator, kubectl, OPERATOR_NAMESPACE, WORKER } from './cluster.ts';
import { DNS, dnsExample, NTP } from './dns-example.ts';
import { killContainer, onNode, withoutApiServer } from './nodes.ts';
import { orderedSteps } from './ordered-steps.ts';
import { connectWire, type Wire } from './wire.ts';

const NAMESPACE = 'faults';
const example = dnsExample(NAMESPACE);
const step = orderedSteps();
const sent: string[] = [];
let wire: Wire;

/** Expects that no datagram of a steady stream is lost, duplicated or reordered while `fault` runs. */
async function expectNoLossDuring(label: string, port: number, fault: () => Promise<void>) {
  const stream = wire.stream(port, label);
  const expectMoreToArrive = () => expect.poll(() => wire.arrived().length).toBeGreaterThan(wire.arrived().length + 10);
  try {
    await expectMoreToArrive();
    await fault();
    await expectMoreToArrive();
  } finally {
    sent.push(...(await stream.end()));
  }
  await expect.poll(wire.arrived).toEqual(sent);
}

const expectTransmitted = (count: number) =>
  expect.poll(async () => (await example.status()).packets.transmitted).toBe(count);

const lease = async () => (await get('lease/evpipe-operator', '-n', OPERATOR_NAMESPACE)).spec;

/** The pod uses the host network, so the node can query the agent directly. */
async function agentInstance(): Promise<string | undefined> {
  const script = "fetch('http://127.0.0.1:9464/status').then((answer) => answer.text()).then(console.log)";
  const text = await onNode(WORKER, '/opt/wire/node', '--eval', script).catch(() => '{}');
  return JSON.parse(text).instance;
}

beforeAll(async () => {
  await createNamespace(NAMESPACE, 'privileged');
  await installOperator();
  wire = await connectWire([DNS, NTP]);
  await example.apply();
});

afterAll(async () => {
  await wire?.close();
  await kubectl('delete', 'namespace', NAMESPACE, '--wait=false');
});

step('a helm upgrade that replaces the operator loses no packet', async () => {
  await expectNoLossDuring('upgrade', DNS, async () => {
    await expect.poll(async () => (await lease()).holderIdentity).toBeTruthy();
    const { holderIdentity: before } = await lease();
    await installOperator({ values: ['replicas=2', 'podAnnotations.upgraded=yes'] });
    await expect.poll(async () => (await lease()).holderIdentity || before).not.toBe(before);
  });
  await expectTransmitted(sent.length);
});

// The step above replaces the leader under traffic, and the controller suite checks failover from a dead leader.
if (IS_SOAK) {
  step('killing the leader loses no packet, and status updates continue', async () => {
    await expectNoLossDuring('leader', DNS, async () => {
      const leader = async () => get(`pod/${(await lease()).holderIdentity}`, '-n', OPERATOR_NAMESPACE);
      const victim = await leader();
      await killContainer(victim);
      const containerOf = ({ status }) => status.containerStatuses[0].containerID;
      await expect.poll(async () => containerOf(await leader())).not.toBe(containerOf(victim));
    });
    await expectTransmitted(sent.length);
  });
}

step(
  'with the API server down, traffic continues, and a killed dataplane restarts with its newest filter',
  async () => {
    // The agent learns of this edit from the API server. The restarted agent has to find the edit on disk.
    await example.editFilter(`udp port ${NTP}`);
    await example.until('Programmed');
    const [pod] = await example.pods();
    const [apiServer] = (await get('pods', '-n', 'kube-system', '--selector=component=kube-apiserver')).items;

    await withoutApiServer(apiServer, async () => {
      await expectNoLossDuring('outage', NTP, async () => {});

      const killed = await agentInstance();
      expect(killed).toBeDefined();
      await killContainer(pod.manifest);
      await expect.poll(async () => (await agentInstance()) ?? killed).not.toBe(killed);

      await wire.send(DNS, 10, 'restarted');
      sent.push(...(await wire.send(NTP, 10, 'restarted')));
      await expect.poll(() => wire.arrived().length).toBeGreaterThanOrEqual(sent.length);
      expect(wire.arrived()).toEqual(sent);
    });

    const incarnations = async () => (await example.pods()).map((each) => each.incarnation);
    await expect.poll(incarnations).toMatchObject([{ uid: pod.incarnation.uid, restartCount: 1 }]);
    await expect.poll(() => pod.hugepageMebibytes()).toBeGreaterThan(32);
  },
);

step('edits take effect again once the API server is back', async () => {
  await example.editFilter(`udp port ${DNS}`);
  await example.until('Programmed');
  sent.push(...(await wire.send(DNS, 10, 'recovered')));
  await expect.poll(wire.arrived).toEqual(sent);
});
