import { z } from 'zod';
import { exit, filterExpression, localName } from '../fields.ts';

const rule = z
  .strictObject({
    name: localName
      .optional()
      .describe("The name of the rule's counter. Defaults to rule-N, where N is the rule's index from 0."),
    match: filterExpression.describe("A tcpdump expression that selects this rule's packets."),
    ...exit,
  })
  .describe('A rule selects packets and says where they go.');

export const classify = z
  .strictObject({
    rules: z
      .array(rule)
      .min(1)
      .max(64)
      .describe(
        'Lists the rules in order. The first rule that matches a packet decides. Packets that match no rule go to ' +
          "the stage's next.",
      ),
  })
  .describe('Sends each packet to a stage or an interface, according to the tcpdump expression that it matches.');
