import { z } from 'zod';
import { exactlyOneOf, listMap, localName, resourceName } from './fields.ts';

const GIVE_A_CODE_FILE = 'give a shared object that ends in .so, or a module that ends in .ts, .mts, .js or .mjs';

const pluginSpec = exactlyOneOf(
  z.strictObject({
    name: localName.describe('The name by which a plugin stage refers to this plug-in.'),
    file: z
      .string()
      .max(4096)
      .regex(/\.(so|m?[jt]s)$/, GIVE_A_CODE_FILE)
      .optional()
      .describe(
        "The path of the plug-in's file in the dataplane container. `evpipe run` resolves a relative path from " +
          "the manifest's folder.",
      ),
    configMap: z
      .strictObject({
        name: resourceName.describe("The name of a ConfigMap in the EventDevice's namespace."),
        key: z
          .string()
          .max(253)
          .regex(/^[-_a-zA-Z0-9][-._a-zA-Z0-9]*\.(so|m?[jt]s)$/, `${GIVE_A_CODE_FILE}, as a file name without a folder`)
          .describe(
            "The ConfigMap key that holds the code. `evpipe run` reads the file of this name from the manifest's " +
              'folder.',
          ),
      })
      .optional()
      .describe(
        'Loads the plug-in from a ConfigMap, which the operator mounts in the pod. An edit to the ConfigMap takes ' +
          'effect without a restart.',
      ),
  }),
  ['file', 'configMap'],
).describe(
  'A plug-in implements a stage. It is a C shared object if its file or key ends in .so, and otherwise a ' +
    'TypeScript or JavaScript module.',
);

export const plugins = listMap(z.array(pluginSpec).max(16), 'name')
  .optional()
  .describe(
    'Lists the plug-ins that plugin stages may run. Plug-ins are trusted code: they run with all the ' +
      "dataplane's privileges.",
  );

export type PluginSpec = z.output<typeof pluginSpec>;
