import { z } from 'zod';
import { exit, kubernetesObject, listMap, localName } from '../fields.ts';

/** For all that a plug-in names: its ways, counters and drop reasons. */
export const DECLARED_NAME = /^[A-Za-z][-A-Za-z0-9_]{0,62}$/;
export const DECLARED_NAME_RULE = 'use a letter, then up to 62 letters, digits, "-" or "_"';

const way = z
  .strictObject({
    name: z
      .string()
      .max(63)
      .regex(DECLARED_NAME, DECLARED_NAME_RULE)
      .describe('One of the ways that the plug-in declares.'),
    ...exit,
  })
  .describe('Where the packets go that the plug-in sends this way.');

export const plugin = z
  .strictObject({
    name: localName.describe("One of the EventDevice's plugins."),
    config: kubernetesObject
      .default({})
      .describe("The plug-in's own settings. It checks them on the node, and has a default for each."),
    ways: listMap(z.array(way).max(32), 'name')
      .optional()
      .describe("Where the plug-in's ways lead. Any that is left out leads to the stage's next."),
    changesFlow: z
      .boolean()
      .optional()
      .describe('Set it if the plug-in changes addresses or ports, so that later stages sort packets by the new ones.'),
  })
  .describe('Runs your own code, in C or TypeScript.');
