import { pino } from 'pino';
import { createLogger, type Logger } from '../../service/logger.ts';
import { paintFor, printable, type Paint, type Style } from '../terminal.ts';

export interface LogOptions {
  logFormat: 'text' | 'json';
  logLevel: string;
}

const LEVEL_STYLES: Record<string, Style> = { warn: 'yellow', error: 'red', fatal: 'red' };

/**
 * Formats a log entry as `warn: message key=value`. An `error` field follows on its own lines, so that editors can link
 * the file positions in it.
 */
export function formatEntry(json: string, paint: Paint): string {
  const { level, msg, error, ...fields } = JSON.parse(json) as { level: string; msg?: string; error?: unknown };
  const show = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  const pairs = Object.entries(fields).map(([key, value]) => `${key}=${show(value)}`);
  const head = `${paint(LEVEL_STYLES[level] ?? 'dim', `${level}:`)} ${printable([msg ?? '', ...pairs].join(' '))}`;
  const causes = error === undefined ? [] : show(error).split('\n');
  return [head, ...causes.map((cause) => `  ${printable(cause)}`), ''].join('\n');
}

export function createRunLogger({ logFormat, logLevel }: LogOptions, print: (text: string) => void): Logger {
  if (logFormat === 'json') return createLogger('evpipe', logLevel);
  const paint = paintFor(process.stderr);
  return pino(
    { level: logLevel, base: null, timestamp: false, formatters: { level: (level) => ({ level }) } },
    { write: (json) => print(formatEntry(json, paint)) },
  );
}
