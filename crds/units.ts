import { z } from 'zod';

export const MiB = 2 ** 20;

const BYTES: Record<string, number> = { Mi: MiB, Gi: 2 ** 30 };
const MICROSECONDS: Record<string, number> = { us: 1, ms: 1e3, s: 1e6, m: 60e6, h: 3600e6 };

export const memorySize = z
  .string()
  .max(8)
  .regex(/^[1-9][0-9]*(Mi|Gi)$/, 'give a whole number of Mi or Gi, such as 256Mi');

export const duration = z
  .string()
  .max(16)
  .regex(/^[0-9]+(\.[0-9]+)?(us|ms|s|m|h)$/, 'give a number and one of us, ms, s, m or h, such as 500us');

function scale(text: string, units: Record<string, number>): number {
  return Number.parseFloat(text) * (units[text.replace(/^[0-9.]+/, '')] ?? Number.NaN);
}

export function toBytes(size: string): number {
  return scale(size, BYTES);
}

export function toMicroseconds(time: string): number {
  return scale(time, MICROSECONDS);
}

/** Formats a number of bytes as a Kubernetes quantity, rounded up to a whole number of Mi. */
export function formatBytes(bytes: number): string {
  const mebibytes = Math.ceil(bytes / MiB);
  return mebibytes > 0 && mebibytes % 1024 === 0 ? `${mebibytes / 1024}Gi` : `${mebibytes}Mi`;
}
