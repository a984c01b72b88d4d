import type { Plan } from '../../dataplane/plan/plan.ts';
import { admitAll } from '../manifests/admission.ts';
import { chooseDevice, groupByDevice } from '../manifests/devices.ts';
import { refuseIfAny } from '../manifests/problems.ts';
import { readResources, type ManifestOptions } from '../manifests/resources.ts';
import { paintFor, printableJson } from '../terminal.ts';
import { planAsDot } from './dot.ts';
import { planAsMermaid } from './mermaid.ts';
import { planAsText } from './text.ts';

/** These fields hold data compiled for the packet path, which is of no use to a reader. */
const COMPILED_FIELDS = ['settings', 'program', 'counters'];

function planAsJson(plans: Plan[]): string {
  return printableJson({ plans }, (key, value) => (COMPILED_FIELDS.includes(key) ? undefined : value));
}

export const PLAN_FORMATS = {
  text: (plans: Plan[]) => planAsText(plans, paintFor(process.stdout)),
  json: planAsJson,
  mermaid: planAsMermaid,
  dot: planAsDot,
};

export interface PlanOptions extends ManifestOptions {
  device?: string;
  output: keyof typeof PLAN_FORMATS;
}

export async function plan(options: PlanOptions): Promise<void> {
  const { groups, problems } = groupByDevice(await readResources(options));
  refuseIfAny(problems);
  const shown = options.device === undefined ? groups : [chooseDevice(groups, options.device)];
  process.stdout.write(PLAN_FORMATS[options.output](admitAll(shown, [])));
}
