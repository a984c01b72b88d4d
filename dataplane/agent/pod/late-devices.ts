/** A pod's devices can appear after its containers start. The agent waits for them, and reports what it is waiting for. */
import type { AgentWaiting } from '../../../model/agent-status.ts';
import type { InterfaceSpec } from '../../../crds/interfaces.ts';
import { messageOf } from '../../../service/errors.ts';
import { healthRoute, json, serve } from '../../../service/http.ts';
import type { Logger } from '../../../service/logger.ts';
import { pause } from '../../../service/timing.ts';
import { traitsOf } from '../../plan/kinds/index.ts';
import { DataplaneError } from '../errors.ts';
import { native } from '../ffi/native.ts';
import type { Networks } from '../kinds/interface-runtime.ts';
import { findPciAddresses } from '../runtime/pci-devices.ts';

const POLL_MS = 250;

interface WaitOptions {
  networks?: Networks;
  listen: string;
  log: Logger;
  signal: AbortSignal;
}

function findMissing(interfaces: InterfaceSpec[], networks?: Networks): string | undefined {
  // This is outside the `try`, because waiting does not help if the library fails to load.
  const library = native();
  for (const spec of interfaces) {
    const { kernelDevice, pod } = traitsOf(spec);
    try {
      if (kernelDevice !== undefined && pod?.waitsForDevice) library.requireKernelDevice(kernelDevice);
    } catch (error) {
      return `interface "${spec.name}": ${messageOf(error)}`;
    }
  }
  try {
    findPciAddresses(interfaces, networks);
    return undefined;
  } catch (error) {
    return messageOf(error);
  }
}

/** Resolves once every device exists and the `listen` address is free again. Rejects if `signal` aborts first. */
export async function waitForDevices(interfaces: InterfaceSpec[], wait: WaitOptions): Promise<void> {
  const { networks, listen, log, signal } = wait;
  let missing = findMissing(interfaces, networks);
  if (missing === undefined) return;

  const answer: AgentWaiting = { waitingFor: missing };
  const server = await serve(listen, {
    '/status': () => json(answer),
    '/healthz': healthRoute(() => undefined),
    '/readyz': healthRoute(() => answer.waitingFor),
  });
  try {
    for (let logged: string | undefined; missing !== undefined; missing = findMissing(interfaces, networks)) {
      if (signal.aborted) throw new DataplaneError(`stopped while waiting for ${missing}`);
      if (missing !== logged) log.warn({ address: server.address, missing }, 'waiting for a device');
      logged = answer.waitingFor = missing;
      await pause(POLL_MS, signal);
    }
  } finally {
    await server.close();
  }
}
