import { z } from 'zod';
import { listMap, localName } from './fields.ts';

const collector = z
  .strictObject({
    name: localName.describe('What flows stages call it.'),
    host: z
      .string()
      .max(253)
      .regex(
        /^([-0-9A-Za-z.]+|[0-9A-Fa-f]*:[0-9A-Fa-f]*:[0-9A-Fa-f.:]*)$/,
        'give a DNS name or an IP address, with no brackets, and put the port in port',
      )
      .describe('A DNS name, such as that of a Service, or an IP address.'),
    port: z.int().min(1).max(65_535).default(4739).describe('Its UDP port.'),
  })
  .describe('A receiver of IPFIX over UDP.');

export const collectors = listMap(z.array(collector).max(8), 'name')
  .optional()
  .describe('Where flows stages may export to.');

export type Collector = z.output<typeof collector>;
