import { z } from 'zod';
import { exactlyOneOf, localName, priority } from './fields.ts';
import { acl } from './stages/acl.ts';
import { balance } from './stages/balance.ts';
import { classify } from './stages/classify.ts';
import { decap } from './stages/decap.ts';
import { esp } from './stages/esp.ts';
import { filter } from './stages/filter.ts';
import { flows } from './stages/flows.ts';
import { meter } from './stages/meter.ts';
import { mirror } from './stages/mirror.ts';
import { plugin } from './stages/plugin.ts';
import { rewrite } from './stages/rewrite.ts';
import { route } from './stages/route.ts';
import { work } from './stages/work.ts';

export const MAX_WORKERS = 32;

/** Each has its two halves in the folder of its name under dataplane/stages. */
export const stageKinds = {
  acl,
  balance,
  classify,
  decap,
  esp,
  filter,
  flows,
  meter,
  mirror,
  plugin,
  rewrite,
  route,
  work,
};

export const schedule = z.enum(['atomic', 'ordered', 'parallel']);
export const flowKey = z.enum(['fiveTuple', 'addresses', 'source', 'destination', 'fixed']);

export const stageSpec = exactlyOneOf(
  z.strictObject({
    name: localName.describe('Names the stage in counters and drop reasons.'),
    schedule: schedule
      .default('atomic')
      .describe(
        'atomic: one worker at a time holds a flow. ordered: a flow spreads over workers and is put back in order. ' +
          'parallel: neither.',
      ),
    flowKey: flowKey
      .default('fiveTuple')
      .describe('What makes a flow. fiveTuple and addresses are the same in both directions; fixed is one flow.'),
    priority: priority
      .optional()
      .describe(
        "Of the stage's queue, from 0 (highest) to 255. If absent, that of the most urgent ingress or classify rule that leads to it.",
      ),
    workers: z
      .array(
        z
          .int()
          .min(0)
          .max(MAX_WORKERS - 1),
      )
      .min(1)
      .max(MAX_WORKERS)
      .refine((workers) => new Set(workers).size === workers.length, 'name each worker once')
      .meta({ 'x-kubernetes-list-type': 'set' })
      .optional()
      .describe("Which of the device's workers run the stage, counted from 0. All if absent."),
    isolate: z.boolean().default(false).describe('Keeps the stage in a queue of its own, never fused with another.'),
    next: localName
      .optional()
      .describe('The stage or interface that packets go to. The following stage, or egress after the last, if absent.'),
    ...z.object(stageKinds).partial().shape,
  }),
  Object.keys(stageKinds),
).describe('One step of work on each packet.');

export type Schedule = z.output<typeof schedule>;
export type FlowKey = z.output<typeof flowKey>;
export type StageSettings<Kind extends keyof typeof stageKinds> = z.output<(typeof stageKinds)[Kind]>;
export type StageSpec = z.output<typeof stageSpec>;
