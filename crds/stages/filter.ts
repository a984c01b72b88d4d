import { z } from 'zod';
import { filterExpression } from '../fields.ts';

export const filter = z
  .strictObject({
    expression: filterExpression.describe('A tcpdump expression, with addresses in place of host names.'),
  })
  .describe('Keeps the packets that match, and drops the rest as filtered.');
