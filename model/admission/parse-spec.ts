import type { z } from 'zod';
import type { Outcome, Refusal } from '../../dataplane/plan/plan.ts';
import { refusal } from '../../dataplane/plan/refusal.ts';

/** Parses a spec, or the part of one at `pathInSpec`. */
export function parseSpec<Value>(
  schema: z.ZodType<Value>,
  value: unknown,
  pathInSpec: Refusal['path'] = [],
): Outcome<Value> {
  const parsed = schema.safeParse(value);
  if (parsed.success) return { ok: true, value: parsed.data };
  const refusals = parsed.error.issues.map(({ path, message }) =>
    refusal('InvalidSpec', [...pathInSpec, ...(path as Refusal['path'])], message),
  );
  return { ok: false, refusals };
}
