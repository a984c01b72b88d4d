import type { z } from 'zod';
import type { stageKinds } from '../../crds/stages.ts';
import { filter } from './filter/filter.ts';
import type { StageKind } from './kind.ts';
import { rewrite } from './rewrite/rewrite.ts';
import { work } from './work/work.ts';

export const kinds: { [Name in keyof typeof stageKinds]: StageKind<z.output<(typeof stageKinds)[Name]>> } = {
  filter,
  rewrite,
  work,
};
