import { z } from 'zod';
import { filterExpression } from '../fields.ts';

export const filter = z
  .strictObject({
    expression: filterExpression.describe(
      'A tcpdump expression that selects the packets to keep. Use addresses, because host names are not ' + 'resolved.',
    ),
  })
  .describe('Keeps the packets that match an expression, and drops the rest with the reason filtered.');
