import { z } from 'zod';
import { listMap, localName } from './fields.ts';

const collector = z
  .strictObject({
    name: localName.describe('The name by which a flows stage refers to this collector.'),
    host: z
      .string()
      .max(253)
      .regex(
        /^([-0-9A-Za-z.]+|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f.:]*)$/,
        'give a DNS name or an IP address, with no brackets, and put the port number in the port field',
      )
      .describe("The collector's DNS name, such as that of a Service, or its IP address."),
    port: z.int().min(1).max(65_535).default(4739).describe("The collector's UDP port. Defaults to 4739."),
  })
  .describe('A collector receives IPFIX flow records over UDP.');

export const collectors = listMap(z.array(collector).max(8), 'name')
  .optional()
  .describe('Lists the IPFIX collectors that flows stages may export records to.');

export type Collector = z.output<typeof collector>;
