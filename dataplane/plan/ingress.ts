import type { InterfaceSpec } from '../../crds/interfaces.ts';
import type { IngressSpec, PipelineSpec } from '../../crds/pipeline.ts';
import { compileFilter } from '../filter/compile.ts';
import type { DevicePlan, IngressPlan, NamedPipeline, Outcome, Refusal } from './plan.ts';
import { refusal, unless } from './refusal.ts';
import { checkInterface } from './interface-use.ts';

const NORMAL_PRIORITY = 128;

export type UnsizedIngress = Omit<IngressPlan, 'backlog'>;

/** What the interface is, if it has no pace of its own: dropping would only make it give packets faster. */
function patientKind(spec: InterfaceSpec | undefined): string | undefined {
  if (spec?.pcap) return 'a capture';
  return spec?.generator && spec.generator.rate === undefined ? 'a generator with no rate' : undefined;
}

function neighboursOn(name: string, others: NamedPipeline[]): { name: string; entry: IngressSpec }[] {
  return others.flatMap((other) =>
    other.spec.ingress.filter((entry) => entry.interface === name).map((entry) => ({ name: other.name, entry })),
  );
}

function checkConflict(entry: IngressSpec, index: number, others: NamedPipeline[]): Refusal[] {
  const rival = neighboursOn(entry.interface, others).find((other) => other.entry.match === undefined);
  if (entry.match !== undefined || !rival) return [];
  const message = `Pipeline "${rival.name}" already takes all that is left on interface "${entry.interface}": give this entry a match`;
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
    refusals.push(...checkInterface(device, entry.interface, 'read', ['ingress', index, 'interface']));
    refusals.push(...checkConflict(entry, index, others));

    const patient = patientKind(device.interfaces.find(({ name }) => name === entry.interface));
    const shared = neighboursOn(entry.interface, others).length > 0;
    const overflow = patient ? 'wait' : (entry.overflow ?? (shared ? 'drop' : 'wait'));
    if (patient && entry.overflow === 'drop')
      notes.push(`${entry.interface} is ${patient}, so it waits and never drops`);
    if (!patient && shared && overflow === 'wait') {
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
