import { createRequire } from 'node:module';
import * as workerThreads from 'node:worker_threads';
import type * as Library from '@kubernetes/client-node';

/** The library imports undici, which throws as it loads on Node 20. Only its generated calls use that, and we make none. */
function leaveOutUndici(): void {
  const require = createRequire(import.meta.resolve('@kubernetes/client-node'));
  require.cache[require.resolve('undici')] ??= { exports: {}, loaded: true } as NodeJS.Module;
}

/** Loading @kubernetes/client-node takes about a second of CPU and 80 MB, which pods are spared. */
export function loadLibrary(): Promise<typeof Library> {
  if (!('markAsUncloneable' in workerThreads)) leaveOutUndici();
  return import('@kubernetes/client-node');
}
