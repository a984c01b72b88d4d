/** Finds the programs that tests start. */
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../../..');

export const PROGRAMS = {
  evpipe: 'cli/main.ts',
  'evpipe-agent': 'dataplane/agent/main.ts',
  'evpipe-operator': 'operator/main.ts',
  'dataplane-child': 'test/support/run/dataplane-child.ts',
};

export type Program = keyof typeof PROGRAMS;

export const bundlePath = (folder: string, name: string) => join(ROOT, folder, `${name}.js`);

/** The program's bundle if hack/test has made one, because that starts in half the time, and otherwise its source. */
export function programPath(name: Program, checkout = ROOT) {
  const folder = process.env.EVPIPE_BUNDLES;
  return folder && checkout === ROOT ? bundlePath(folder, name) : join(checkout, PROGRAMS[name]);
}

/** Add this to an environment that is built from nothing, or Node compiles the program again at every start. */
export const COMPILE_CACHE: Record<string, string> = process.env.NODE_COMPILE_CACHE
  ? { NODE_COMPILE_CACHE: process.env.NODE_COMPILE_CACHE }
  : {};
