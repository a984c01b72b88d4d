import { InvalidArgumentError } from 'commander';
import type { ZodString } from 'zod';
import { duration, toMicroseconds } from '../crds/units.ts';
import { parseListen } from '../service/http.ts';

/** Node's timers fire at once when given more than about 596 hours. */
const LONGEST_HOURS = 500;

/** Files by interface name. */
export type Captures = Map<string, string>;

export function addPath(path: string, earlier: string[] = []): string[] {
  if (path === '') throw new InvalidArgumentError('Give a file, a folder or -.');
  return [...earlier, path];
}

export function addCapture(text: string, earlier: Captures = new Map()): Captures {
  const [, name, file] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name === undefined || file === undefined) {
    throw new InvalidArgumentError('Give INTERFACE=FILE, such as wan=traffic.pcap.');
  }
  if (earlier.has(name)) throw new InvalidArgumentError(`Interface "${name}" already has a capture: give it one.`);
  return new Map(earlier).set(name, file);
}

/** In milliseconds. */
export function parseDuration(text: string): number {
  const milliseconds = duration.safeParse(text).success ? toMicroseconds(text) / 1000 : 0;
  if (milliseconds === 0) throw new InvalidArgumentError('Give a time above 0 in us, ms, s, m or h, such as 5s.');
  if (milliseconds > LONGEST_HOURS * 3_600_000) throw new InvalidArgumentError(`Give at most ${LONGEST_HOURS}h.`);
  return milliseconds;
}

export function parseAddress(text: string): string {
  try {
    parseListen(text);
    return text;
  } catch {
    throw new InvalidArgumentError('Give HOST:PORT or :PORT, such as 127.0.0.1:9464.');
  }
}

/** Takes what the API would take in such a field. */
export function following(schema: ZodString): (text: string) => string {
  return (text) => {
    const [issue] = schema.safeParse(text).error?.issues ?? [];
    if (issue) throw new InvalidArgumentError(`${issue.message.replace(/^./, (first) => first.toUpperCase())}.`);
    return text;
  };
}

export function wholeNumberUpTo(most: number): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${most}.`);
  };
}
