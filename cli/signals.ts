import type { Logger } from '../service/logger.ts';

export const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/**
 * Under npm or sudo, one Ctrl-C arrives twice: the terminal signals the whole process group, and the parent forwards
 * the signal too. A second signal within this time is ignored.
 */
const DUPLICATE_SIGNAL_MS = 1000;

/** The first signal aborts the controller, so that the run drains. A later one ends the process at once. */
export function stopOnSignal(log?: Logger): AbortController {
  const stopping = new AbortController();
  let firstAt: number | undefined;

  function onSignal(signal: NodeJS.Signals): void {
    if (firstAt === undefined) {
      firstAt = performance.now();
      log?.info({ signal }, 'draining');
      stopping.abort();
    } else if (performance.now() - firstAt > DUPLICATE_SIGNAL_MS) {
      process.off(signal, onSignal).kill(process.pid, signal);
    }
  }

  for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  return stopping;
}
