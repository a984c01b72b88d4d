import { destination, pino, stdTimeFunctions, type Logger } from 'pino';
import { escapeControls } from './control-characters.ts';

export type { Logger };

export const LOG_LEVELS = ['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent'] as const;

/** JSON lines on standard error, written at once so that the last words before an exit are not lost. */
export function createLogger(name: string, level: string): Logger {
  return pino(
    {
      name,
      level,
      base: {},
      timestamp: stdTimeFunctions.isoTime,
      // `kubectl logs` hands the lines to a terminal as they are.
      hooks: { streamWrite: escapeControls },
      formatters: { level: (label) => ({ level: label }) },
    },
    destination({ dest: 2, sync: true }),
  );
}
