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

/** Each kind is implemented, in TypeScript and C, in the folder of the same name under dataplane/stages. */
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
    name: localName.describe('The name of the stage, which appears in counters and drop reasons.'),
    schedule: schedule
      .default('atomic')
      .describe(
        'Sets how packets are scheduled to workers. With atomic, one worker at a time processes a flow. With ' +
          'ordered, several workers process a flow, and its order is then restored. With parallel, several workers ' +
          'process a flow, and its order is not kept. Defaults to atomic.',
      ),
    flowKey: flowKey
      .default('fiveTuple')
      .describe(
        'Selects the header fields that identify a flow. fiveTuple and addresses are symmetric, so both ' +
          'directions form one flow. fixed treats all packets as one flow. Defaults to fiveTuple.',
      ),
    priority: priority
      .optional()
      .describe(
        "The priority of the stage's event queue, from 0 (highest) to 255. Defaults to the highest priority of " +
          'the ingresses and classify rules that lead to the stage.',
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
      .describe("Lists the workers that run the stage, numbered from 0. Defaults to all the EventDevice's workers."),
    isolate: z
      .boolean()
      .default(false)
      .describe(
        'If true, the stage gets its own event queue and is never fused with another stage. Defaults to false.',
      ),
    next: localName
      .optional()
      .describe(
        'The stage or interface that packets go to after this stage. Defaults to the following stage in the list, ' +
          'or to egress for the last stage.',
      ),
    ...z.object(stageKinds).partial().shape,
  }),
  Object.keys(stageKinds),
).describe(
  'A stage is one processing step. The one kind field that is set, such as filter or acl, selects what it ' + 'does.',
);

export type Schedule = z.output<typeof schedule>;
export type FlowKey = z.output<typeof flowKey>;
export type StageSettings<Kind extends keyof typeof stageKinds> = z.output<(typeof stageKinds)[Kind]>;
export type StageSpec = z.output<typeof stageSpec>;
