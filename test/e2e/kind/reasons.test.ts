/** The operator reads these causes from the messages of the scheduler, the kubelet and the DaemonSet controller. */
import { afterAll, beforeAll, expect, onTestFailed, test } from 'vitest';
import { apply, createNamespace, get, kubectl, printDiagnosis, WORKER } from './cluster.ts';

const [OPEN, STRICT] = ['reasons-open', 'reasons-strict'];
const kernelInterface = { interfaces: [{ name: 'wan', afPacket: { device: 'absent0' } }] };
const missingCapture = { name: 'in', pcap: { read: '/absent.pcap' } };

const CASES = [
  { reason: 'NoMatchingNodes', mentions: 'nodeSelector', spec: { nodeSelector: { role: 'none' } } },
  { reason: 'InsufficientHugepages', mentions: 'hugepages-2Mi', spec: { hugepages: { size: '4096Gi' } } },
  { reason: 'InsufficientCPU', mentions: 'spec.workers', spec: { resources: { requests: { cpu: 4096 } } } },
  { reason: 'ImageUnusable', mentions: 'localhost/absent', spec: { image: 'localhost/absent' } },
  { reason: 'PodSecurity', mentions: 'NET_RAW', spec: kernelInterface, namespace: STRICT },
  { reason: 'InterfaceMissing', mentions: 'absent0', spec: kernelInterface },
  { reason: 'ContainerFailed|CrashLoop', mentions: 'absent.pcap', spec: { interfaces: [missingCapture] } },
].map((each, index) => ({ namespace: OPEN, name: `case-${index}`, ...each }));

beforeAll(async () => {
  await createNamespace(OPEN, 'privileged');
  await createNamespace(STRICT, 'restricted');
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

test.each(CASES)(
  'a device that cannot run reports $reason and mentions $mentions',
  async ({ namespace, name, ...wanted }) => {
    onTestFailed(printDiagnosis);
    const ready = async () =>
      (await get(`eventdevice/${name}`, '-n', namespace)).status.conditions?.find(({ type }) => type === 'Ready');
    await expect.poll(ready).toMatchObject({
      status: 'False',
      reason: expect.stringMatching(`^(${wanted.reason})$`),
      message: expect.stringContaining(wanted.mentions),
    });
  },
);
