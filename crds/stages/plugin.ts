import { z } from 'zod';
import { exit, kubernetesObject, listMap, localName } from '../fields.ts';

export const MAX_WAYS = 32;
/** The mbufs that all of an EventDevice's stages may hold together. */
export const MAX_BUFFERS = 2048;

/** The pattern for every name that a plug-in declares: its ways (outputs), counters and drop reasons. */
export const DECLARED_NAME = /^[A-Za-z][-A-Za-z0-9_]{0,62}$/;
export const DECLARED_NAME_RULE = 'use a letter, then up to 62 letters, digits, "-" or "_"';

const way = z
  .strictObject({
    name: z
      .string()
      .max(63)
      .regex(DECLARED_NAME, DECLARED_NAME_RULE)
      .describe('The name of a way (an output) that the plug-in declares.'),
    ...exit,
  })
  .describe("A way connects one of the plug-in's outputs to a stage or an interface.");

export const plugin = z
  .strictObject({
    name: localName.describe("The name of a plug-in that is listed in the EventDevice's plugins."),
    config: kubernetesObject
      .default({})
      .describe(
        "Holds the plug-in's own settings. The plug-in validates them on the node, and has a default for each " +
          'one.',
      ),
    ways: listMap(z.array(way).max(MAX_WAYS), 'name')
      .optional()
      .describe(
        "Connects the plug-in's named outputs, called ways, to stages or interfaces. An output that is not listed " +
          "goes to the stage's next.",
      ),
    buffers: z
      .int()
      .min(1)
      .max(MAX_BUFFERS)
      .optional()
      .describe(
        'How many packet buffers a plug-in in C may hold, in packets that it has kept or made. A frame takes one ' +
          'buffer for every 2048 bytes. If absent, the plug-in may hold none.',
      ),
    changesFlow: z
      .boolean()
      .optional()
      .describe(
        'Set this to true if the plug-in changes addresses or ports, so that later stages identify flows by the ' +
          'new values. Defaults to false.',
      ),
  })
  .describe('Runs your own code, in C or TypeScript.');
