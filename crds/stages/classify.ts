import { z } from 'zod';
import { exit, filterExpression, localName } from '../fields.ts';

const rule = z
  .strictObject({
    name: localName.optional().describe("Names the rule's counter. If absent: rule-N, counted from 0."),
    match: filterExpression.describe('A tcpdump expression.'),
    ...exit,
  })
  .describe('Which packets, and where they go.');

export const classify = z
  .strictObject({
    rules: z.array(rule).min(1).max(64).describe("The first that matches wins. The rest go on to the stage's next."),
  })
  .describe('Sends packets to a stage or an interface by tcpdump expression.');
