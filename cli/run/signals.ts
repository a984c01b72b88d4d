import type { Logger } from '../../service/logger.ts';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** One Ctrl-C arrives twice under npm or sudo, which pass on what the terminal also sent to the whole group. */
const ECHO_MS = 1000;

/** The first signal aborts the controller, so that the run drains. A later one ends the process at once. */
export function stopOnSignal(log?: Logger): AbortController {
  const stopping = new AbortController();
  let firstAt: number | undefined;

  function onSignal(signal: NodeJS.Signals): void {
    if (firstAt === undefined) {
      firstAt = performance.now();
      log?.info({ signal }, 'draining');
      stopping.abort();
    } else if (performance.now() - firstAt > ECHO_MS) {
      process.off(signal, onSignal).kill(process.pid, signal);
    }
  }

  for (const signal of SIGNALS) process.on(signal, onSignal);
  return stopping;
}
