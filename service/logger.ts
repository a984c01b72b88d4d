import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import { escapeControls } from './control-characters.ts';

export type { Logger };

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;

/** Logs JSON lines to standard error. Writes are synchronous, so that the last lines before an exit are not lost. */
export function createLogger(name: string, level: string): Logger {
  return pino(
    {
      name,
      level,
      base: {},
      timestamp: stdTimeFunctions.isoTime,
      // `kubectl logs` passes the lines to the terminal unescaped.
      hooks: { streamWrite: escapeControls },
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ dest: 2, sync: true }),
  );
}
