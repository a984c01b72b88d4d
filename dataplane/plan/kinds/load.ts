import { existsSync } from 'node:fs';
import { extname } from 'node:path';

export type Family = 'stages' | 'interfaces' | 'schedulers';

/**
 * Imports the default export of `dataplane/FAMILY/KIND/FILE` for each of the kinds. Finding the files by name leaves
 * the API's schema as the only list of kinds. A kind without the file gets `fallback`, if that is given.
 */
export async function loadKinds<Module>(
  family: Family,
  kinds: readonly string[],
  file: 'plan' | 'runtime',
  fallback?: Module,
): Promise<(kind: string) => Module> {
  const load = async (kind: string): Promise<[string, Module]> => {
    const path = `${family}/${kind}/${file}${extname(import.meta.url)}`;
    const url = new URL(`../../${path}`, import.meta.url);
    if (!existsSync(url)) {
      if (fallback) return [kind, fallback];
      throw new Error(`the API lists the kind ${kind}, but dataplane/${path} does not exist: see docs/extending.md`);
    }
    const { default: module } = (await import(/* @vite-ignore */ url.href)) as { default?: Module };
    if (!module) throw new Error(`dataplane/${path} has no default export`);
    return [kind, module];
  };
  const modules = new Map(await Promise.all(kinds.map(load)));
  return (kind) => {
    const module = modules.get(kind);
    if (!module) throw new Error(`dataplane/${family} has no kind ${kind}`);
    return module;
  };
}
