import { createRequire } from 'node:module';
import * as workerThreads from 'node:worker_threads';
import type * as Library from '@kubernetes/client-node';

/**
 * The library imports undici, which throws when it is loaded on Node 20. Only the library's generated API clients use
 * undici, and evpipe calls none of them.
 */
function stubUndici(): void {
  const require = createRequire(import.meta.resolve('@kubernetes/client-node'));
  require.cache[require.resolve('undici')] ??= { exports: {}, loaded: true } as NodeJS.Module;
}

/**
 * Loads @kubernetes/client-node on demand. Loading takes about a second of CPU and 80 MB, and pods do not need the
 * library.
 */
export function loadLibrary(): Promise<typeof Library> {
  if (!('markAsUncloneable' in workerThreads)) stubUndici();
  return import('@kubernetes/client-node');
}
