import { InvalidArgumentError, Option } from 'commander';
import type { ZodString } from 'zod';
import { duration, toMicroseconds } from '../crds/units.ts';
import { parseListen } from '../service/http.ts';

/** Node's timers fire at once when given more than about 596 hours. */
const MAX_HOURS = 500;

/** The pcap files of `--read` or `--write`, by interface name. */
export type PcapPaths = Map<string, string>;

export function choice(flags: string, help: string, choices: readonly string[], fallback: string): Option {
  return new Option(flags, help).choices(choices).default(fallback);
}

export function addPath(path: string, earlier: string[] = []): string[] {
  if (path === '') throw new InvalidArgumentError('Give a file, a folder or -.');
  return [...earlier, path];
}

export function addPcapPath(text: string, earlier: PcapPaths = new Map()): PcapPaths {
  const [, name, file] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (name === undefined || file === undefined) {
    throw new InvalidArgumentError('Give INTERFACE=FILE, such as wan=traffic.pcap.');
  }
  if (earlier.has(name))
    throw new InvalidArgumentError(`Interface "${name}" is named twice. Give one file for each interface.`);
  return new Map(earlier).set(name, file);
}

/** Returns the duration in milliseconds. */
export function parseDuration(text: string): number {
  const milliseconds = duration.safeParse(text).success ? toMicroseconds(text) / 1000 : 0;
  if (milliseconds === 0) throw new InvalidArgumentError('Give a time above 0 in us, ms, s, m or h, such as 5s.');
  if (milliseconds > MAX_HOURS * 3_600_000) throw new InvalidArgumentError(`Give at most ${MAX_HOURS}h.`);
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

/** Returns an option parser that accepts the same values as a field of the API. */
export function validatedBy(schema: ZodString): (text: string) => string {
  return (text) => {
    const [issue] = schema.safeParse(text).error?.issues ?? [];
    if (issue) throw new InvalidArgumentError(`${issue.message.replace(/^./, (first) => first.toUpperCase())}.`);
    return text;
  };
}

export function wholeNumberUpTo(max: number): (text: string) => number {
  return (text) => {
    if (/^[1-9]\d*$/.test(text) && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from 1 to ${max}.`);
  };
}
