import { z } from 'zod';

export const macAddress = z
  .string()
  .max(17)
  .regex(/^[0-9a-fA-F]{2}(:[0-9a-fA-F]{2}){5}$/, 'give a MAC address, such as "02:00:00:00:00:01"');

export const GIVE_A_PREFIX = 'give an address or a prefix, such as 192.0.2.7, 10.0.0.0/8 or 2001:db8::/32';

/**
 * The pattern is loose, because a CEL rule over thousands of prefixes would exceed the API server's cost budget. The
 * planner does the exact check.
 */
export const ipPrefix = z
  .string()
  .max(49)
  .regex(/^[0-9a-fA-F:.]+(\/[0-9]{1,3})?$/, GIVE_A_PREFIX);
