import { z } from 'zod';
import { kubernetesObject } from './fields.ts';

/** The EventDevice fields that shape its pods. The dataplane never reads them. */
export const podSettings = {
  image: z.string().min(1).max(512).optional().describe("The dataplane's image. The operator's default if absent."),
  podTemplate: kubernetesObject.optional().describe("A pod template that is merged into the dataplane's."),
};
