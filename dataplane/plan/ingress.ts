import type { IngressSpec, PipelineSpec } from '../../crds/pipeline.ts';
import { compileFilter } from '../filter/compile.ts';
import type { DevicePlan, IngressPlan, NamedPipeline, Outcome, Refusal } from './plan.ts';
import { refusal, unless } from './refusal.ts';
import { checkInterfaceUse } from './interfaces.ts';

const NORMAL_PRIORITY = 128;

export type UnsizedIngress = Omit<IngressPlan, 'backlog'>;

function neighboursOn(name: string, others: NamedPipeline[]): { name: string; entry: IngressSpec }[] {
  return others.flatMap((other) =>
    other.spec.ingress.filter((entry) => entry.interface === name).map((entry) => ({ name: other.name, entry })),
  );
}

function checkConflict(entry: IngressSpec, index: number, others: NamedPipeline[]): Refusal[] {
  const catchAll = neighboursOn(entry.interface, others).find((other) => other.entry.match === undefined);
  if (entry.match !== undefined || !catchAll) return [];
  const message = `Pipeline "${catchAll.name}" already takes all that is left on interface "${entry.interface}": give this entry a match`;
  return [refusal('IngressConflict', ['ingress', index], message)];
}

/** `others` are the device's other Pipelines. */
export function planIngress(
  device: DevicePlan,
  spec: PipelineSpec,
  others: NamedPipeline[],
): Outcome<{ ingress: UnsizedIngress[]; notes: string[] }> {
  const refusals: Refusal[] = [];
  const notes: string[] = [];

  const ingress = spec.ingress.map((entry, index): UnsizedIngress => {
    refusals.push(...checkInterfaceUse(device, entry.interface, 'receive', ['ingress', index, 'interface']));
    refusals.push(...checkConflict(entry, index, others));

    const onDemand = device.interfaceTraits[entry.interface]?.onDemand;
    const shared = neighboursOn(entry.interface, others).length > 0;
    const overflow = onDemand ? 'wait' : (entry.overflow ?? (shared ? 'drop' : 'wait'));
    if (onDemand && entry.overflow === 'drop')
      notes.push(`${entry.interface} is ${onDemand}, so it waits and never drops`);
    if (!onDemand && shared && overflow === 'wait') {
      notes.push(`while this Pipeline is full, overflow: wait holds up the others on ${entry.interface}`);
    }

    const priority = entry.priority ?? spec.stages[0]?.priority ?? NORMAL_PRIORITY;
    const planned = { interface: entry.interface, weight: entry.weight, priority, overflow };
    if (entry.match === undefined) return planned;
    const compiled = compileFilter(entry.match);
    if (compiled.ok)
      return { ...planned, match: { expression: entry.match, program: compiled.program.toString('base64') } };
    refusals.push(refusal('InvalidFilter', ['ingress', index, 'match'], compiled.message));
    return planned;
  });
  return unless(refusals, { ingress, notes });
}
