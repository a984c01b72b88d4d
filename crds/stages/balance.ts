import { z } from 'zod';
import { listMap, localName } from '../fields.ts';

export const MAX_TARGETS = 16;

const target = z
  .strictObject({
    interface: localName.describe(
      "The interface that transmits this target's flows. Its name determines which flows hash to the target.",
    ),
    weight: z
      .int()
      .min(1)
      .max(1000)
      .default(1)
      .describe(
        "Sets this target's share of the flows, relative to the other targets whose links are up. Defaults to 1.",
      ),
  })
  .describe('A target is an interface that gets a share of the flows.');

export const balance = z
  .strictObject({
    targets: listMap(z.array(target).min(1).max(MAX_TARGETS), 'interface').describe(
      'Lists the interfaces to spread flows over. Their order does not matter.',
    ),
  })
  .describe(
    "Load-balances flows over interfaces, by the stage's flowKey. When a target is removed or its link goes " +
      "down, only that target's flows move.",
  );
