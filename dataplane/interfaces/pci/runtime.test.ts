import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { findPciAddresses, pciArguments } from '../../agent/runtime/pci-devices.ts';

const [A, B] = ['0000:3b:02.0', '0000:3b:0a.1'];
const VARIABLE = 'PCIDEVICE_INTEL_COM_SRIOV-DPDK';
const nic = (name: string, network?: string) => ({ name, pci: { resource: 'intel.com/sriov-dpdk', network } });
const attached = (name: string, address: string) => ({ name, 'device-info': { pci: { 'pci-address': address } } });
const defaultStatus = [{ name: 'kindnet', default: true }, attached('net/red', A), attached('shared/blue', B)];

function allocate(addresses: string | undefined) {
  vi.stubEnv(VARIABLE, addresses).stubEnv(`${VARIABLE}_INFO`, '{}');
  onTestFinished(() => void vi.unstubAllEnvs());
}

function find(interfaces, allocated: string | undefined, status: unknown = defaultStatus) {
  const statusFile = join(scratchFolder(), 'network-status');
  writeFileSync(statusFile, typeof status === 'string' ? status : JSON.stringify(status));
  allocate(allocated);
  return findPciAddresses(interfaces, { statusFile, namespace: 'net' });
}

test.each([`${A},${B}`, `${B},${A}`])('networks choose the devices when the plugin gives %s', (allocated) => {
  const addresses = find([nic('wan', 'shared/blue'), { name: 'bin', discard: {} }, nic('lan', 'red')], allocated);
  expect(Object.fromEntries(addresses)).toEqual({ wan: B, lan: A });
  expect(pciArguments(addresses)).toEqual(['-a', B, '-a', A]);
});

test('a single device needs no network status, in a pod or outside one', () => {
  expect(find([nic('wan')], B, '').get('wan')).toBe(B);
  allocate(A);
  expect(findPciAddresses([nic('wan', 'red')]).get('wan')).toBe(A);
});

test("a network's status may leave the pod's namespace out", () => {
  expect(find([nic('wan', 'net/red')], `${A},${B}`, [attached('red', B)]).get('wan')).toBe(B);
});

test('with no pci interface DPDK probes no device', () => {
  expect(pciArguments(find([], A))).toEqual(['--no-pci']);
});

test.each([
  [`${VARIABLE} is not set`, [nic('wan')], undefined, defaultStatus],
  ['must hold PCI addresses', [nic('wan')], `${A},--huge-dir=/`, defaultStatus],
  ["set the interface's network to choose one", [nic('wan')], `${A},${B}`, defaultStatus],
  ['check that Multus runs', [nic('wan', 'red')], A, ''],
  ['not a list of networks', [nic('wan', 'red')], A, '[{"name": '],
  ['not on network blue: it is on kindnet, net/red, shared/blue', [nic('wan', 'blue')], B, defaultStatus],
  ['more than once', [nic('wan', 'red')], A, [...defaultStatus, attached('net/red', B)]],
  ['has no PCI device', [nic('wan', 'red')], A, [{ name: 'net/red' }]],
  ["which is not one of this container's intel.com/sriov-dpdk devices", [nic('wan', 'red')], B, defaultStatus],
  [`"wan" already uses PCI device ${A}`, [nic('wan', 'red'), nic('lan', 'net/red')], A, defaultStatus],
])('fails with: %s', (message, interfaces, allocated, status) => {
  expect(() => find(interfaces, allocated, status)).toThrow(message);
});
