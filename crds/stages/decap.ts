import { z } from 'zod';

export const tunnel = z.enum(['vxlan', 'geneve', 'gre', 'gtpu']);

export const decap = z
  .strictObject({
    tunnels: z.array(tunnel).min(1).max(4).optional().describe('Which tunnels to strip. All if absent.'),
    vxlanPorts: z
      .array(z.int().min(1).max(65_535))
      .min(1)
      .max(4)
      .optional()
      .describe("VXLAN's UDP ports. 4789 if absent; Linux, Flannel and Cilium use 8472 unless told otherwise."),
  })
  .describe('Strips the outermost VXLAN, Geneve, GRE or GTP-U tunnel. Other frames pass unchanged.');
