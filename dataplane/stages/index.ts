import { extname } from 'node:path';
import { chosen } from '../../crds/fields.ts';
import { stageKinds, type StageSpec } from '../../crds/stages.ts';
import type { StageKind } from './kind.ts';

async function load(name: string): Promise<[string, StageKind<unknown>]> {
  const path = `./${name}/${name}${extname(import.meta.url)}`;
  return [name, ((await import(/* @vite-ignore */ path)) as { default: StageKind<unknown> }).default];
}

/** Found by name, so that `stageKinds` is the only list of them. */
const kinds = new Map(await Promise.all(Object.keys(stageKinds).map(load)));

export function kindOf(stage: StageSpec): { name: string; kind: StageKind<unknown>; settings: unknown } {
  const { kind: name, settings } = chosen(stageKinds, stage);
  const kind = kinds.get(name);
  if (!kind) throw new Error(`dataplane/stages/${name} has no default export`);
  return { name, kind, settings };
}
