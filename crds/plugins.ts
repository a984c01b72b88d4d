import { z } from 'zod';
import { exactlyOneOf, listMap, localName, resourceName } from './fields.ts';

const ENDINGS = 'give a shared object that ends in .so, or a module that ends in .ts, .mts, .js or .mjs';

const pluginSpec = exactlyOneOf(
  z.strictObject({
    name: localName.describe('What stages call the plug-in.'),
    file: z
      .string()
      .max(4096)
      .regex(/\.(so|m?[jt]s)$/, ENDINGS)
      .optional()
      .describe("A file in the dataplane's container. `evpipe run` takes a relative path from the manifest's folder."),
    configMap: z
      .strictObject({
        name: resourceName.describe("A ConfigMap in the EventDevice's namespace."),
        key: z
          .string()
          .max(253)
          .regex(/^[-_a-zA-Z0-9][-._a-zA-Z0-9]*\.(so|m?[jt]s)$/, `${ENDINGS}, by a name with no folder`)
          .describe('The key that holds the code. `evpipe run` reads the file of this name beside the manifest.'),
      })
      .optional()
      .describe('Code that the operator mounts in the pod. An edit of it reaches the pod with no restart.'),
  }),
  ['file', 'configMap'],
).describe('A stage in C, if its file or key ends in .so, and otherwise in TypeScript or JavaScript.');

export const plugins = listMap(z.array(pluginSpec).max(16), 'name')
  .optional()
  .describe("The code that Pipelines' plugin stages may run. It is trusted: it runs with all the dataplane's rights.");

export type PluginSpec = z.output<typeof pluginSpec>;
