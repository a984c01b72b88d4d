import { z } from 'zod';
import { listMap, localName } from '../fields.ts';

const target = z
  .strictObject({
    interface: localName.describe('Where its flows go. The name decides which flows those are.'),
    weight: z.int().min(1).max(1000).default(1).describe('Its share of the flows, among targets whose links are up.'),
  })
  .describe('An interface and its share.');

export const balance = z
  .strictObject({
    targets: listMap(z.array(target).min(1).max(16), 'interface').describe('The interfaces, in any order.'),
  })
  .describe(
    "Spreads flows, by the stage's flowKey, over interfaces. When a target is removed or its link goes down, " +
      'only its flows move.',
  );
