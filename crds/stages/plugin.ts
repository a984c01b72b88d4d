import { z } from 'zod';
import { kubernetesObject, localName } from '../fields.ts';

export const plugin = z
  .strictObject({
    name: localName.describe("One of the EventDevice's plugins."),
    config: kubernetesObject
      .default({})
      .describe("The plug-in's own settings. It checks them on the node, and has a default for each."),
  })
  .describe('Runs your own code, in C or TypeScript.');
