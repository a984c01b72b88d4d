/** The operator reads these causes from the words of the scheduler, the kubelet and the DaemonSet controller. */
import { afterAll, beforeAll, expect, onTestFailed, test } from 'vitest';
import { apply, createNamespace, get, installOperator, kubectl, printDiagnosis, WORKER } from './cluster.ts';

const [OPEN, STRICT] = ['reasons-open', 'reasons-strict'];
const kernelInterface = { interfaces: [{ name: 'wan', afPacket: { device: 'absent0' } }] };
const missingCapture = { name: 'in', pcap: { read: '/absent.pcap' } };

const CASES = [
  { reason: 'NoMatchingNodes', says: 'nodeSelector', spec: { nodeSelector: { role: 'none' } } },
  { reason: 'InsufficientHugepages', says: 'hugepages-2Mi', spec: { hugepages: { size: '4096Gi' } } },
  { reason: 'InsufficientCPU', says: 'spec.workers', spec: { resources: { requests: { cpu: 4096 } } } },
  { reason: 'ImageUnusable', says: 'localhost/absent', spec: { image: 'localhost/absent' } },
  { reason: 'PodSecurity', says: 'NET_RAW', spec: kernelInterface, namespace: STRICT },
  { reason: 'InterfaceMissing', says: 'absent0', spec: kernelInterface },
  { reason: 'ContainerFailed|CrashLoop', says: 'absent.pcap', spec: { interfaces: [missingCapture] } },
].map((each, index) => ({ namespace: OPEN, name: `case-${index}`, ...each }));

beforeAll(async () => {
  await createNamespace(OPEN, 'privileged');
  await createNamespace(STRICT, 'restricted');
  await installOperator();
  const common = {
    nodeSelector: { 'kubernetes.io/hostname': WORKER },
    resources: { requests: { cpu: '10m' } },
    interfaces: [{ name: 'sink', discard: {} }],
  };
  for (const { namespace, name, spec } of CASES) {
    const metadata = { namespace, name };
    await apply({ apiVersion: 'evpipe.dev/v1alpha1', kind: 'EventDevice', metadata, spec: { ...common, ...spec } });
  }
});

afterAll(() => kubectl('delete', 'namespace', OPEN, STRICT, '--wait=false'));

test.each(CASES)('a device that cannot run says $reason, and names $says', async ({ namespace, name, ...wanted }) => {
  onTestFailed(printDiagnosis);
  const ready = async () =>
    (await get(`eventdevice/${name}`, '-n', namespace)).status.conditions?.find(({ type }) => type === 'Ready');
  await expect.poll(ready).toMatchObject({
    status: 'False',
    reason: expect.stringMatching(`^(${wanted.reason})$`),
    message: expect.stringContaining(wanted.says),
  });
});
