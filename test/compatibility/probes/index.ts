import type { Checkout } from '../checkout.ts';
import type { Facts } from '../facts.ts';
import { chart, crds } from './chart.ts';
import { exitCodes, flags, hostDoctor, plan } from './command-line.ts';
import { packageExports, pluginTypes } from './package.ts';
import { examples, plugins, run } from './packets.ts';

/** The probes that need no cluster, by the name of their file in a release's `facts` folder. */
export const PROBES: Record<string, (checkout: Checkout, release: string) => Promise<Facts>> = {
  examples,
  flags,
  run,
  plugins,
  plan,
  'exit-codes': exitCodes,
  'host-doctor': hostDoctor,
  chart,
  crds,
  exports: packageExports,
  'plugin-types': pluginTypes,
};
