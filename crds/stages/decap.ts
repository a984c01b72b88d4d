import { z } from 'zod';

export const MAX_VXLAN_PORTS = 4;

export const tunnel = z.enum(['vxlan', 'geneve', 'gre', 'gtpu']);

export const decap = z
  .strictObject({
    tunnels: z
      .array(tunnel)
      .min(1)
      .max(4)
      .optional()
      .describe('Lists the tunnel types to decapsulate. Defaults to all of them.'),
    vxlanPorts: z
      .array(z.int().min(1).max(65_535))
      .min(1)
      .max(MAX_VXLAN_PORTS)
      .optional()
      .describe(
        'Lists the UDP ports that carry VXLAN. Defaults to 4789. Linux, Flannel and Cilium use 8472 by default.',
      ),
  })
  .describe('Removes the outermost VXLAN, Geneve, GRE or GTP-U encapsulation. Other frames pass unchanged.');
