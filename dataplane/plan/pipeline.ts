import { planHops, type UnnumberedHop } from './hops.ts';
import { planIngress, type UnsizedIngress } from './ingress.ts';
import type { DevicePlan, NamedPipeline, Outcome, PipelinePlan } from './plan.ts';
import { placeStages } from './placement.ts';
import { planRunToCompletion } from './run-to-completion.ts';
import { orderStages } from './stage-order.ts';
import { compileStages } from './stages.ts';

/** Rough costs in cycles: receiving and transmitting a packet, and one trip through the scheduler. */
const IO_CYCLES = 40;
const HOP_CYCLES = { vector: 5, packet: 60 };

/** A Pipeline's own shape, before it gets its queue numbers and its share of the device. */
export type PipelineShape = Omit<PipelinePlan, 'ingress' | 'hops' | 'window' | 'vectorSize'> & {
  ingress: UnsizedIngress[];
  hops: UnnumberedHop[];
};

function egressInterfaces(hops: UnnumberedHop[]): string[] {
  const edges = hops.flatMap(({ stages, next }) => [...stages.flatMap(({ exits }) => exits), ...(next ? [next] : [])]);
  return [...new Set(edges.flatMap((edge) => ('interface' in edge ? [edge.interface] : [])))];
}

export function shapePipeline(
  device: DevicePlan,
  { name, spec }: NamedPipeline,
  others: NamedPipeline[],
): Outcome<PipelineShape> {
  const entries = planIngress(device, spec, others);
  const compiled = compileStages(device, spec);
  const ordered = compiled.ok ? orderStages(compiled.value) : compiled;
  if (!entries.ok || !ordered.ok) {
    return { ok: false, refusals: [entries, ordered].flatMap((outcome) => (outcome.ok ? [] : outcome.refusals)) };
  }
  const { ingress, notes } = entries.value;
  const priority = Math.min(...ingress.map((entry) => entry.priority));
  const stages = placeStages(device, ordered.value, priority);
  if (!stages.ok) return stages;

  const hops = planHops(device, stages.value, { priority, egress: spec.egress?.interface });
  const overhead = IO_CYCLES + hops.length * HOP_CYCLES[device.tuning.vectors ? 'vector' : 'packet'];
  const cyclesPerPacket = stages.value.reduce((sum, stage) => sum + stage.compiled.cyclesPerPacket, overhead);
  const path = planRunToCompletion(
    device,
    ingress.map((entry) => entry.interface),
    stages.value,
  );
  return {
    ok: true,
    value: {
      name,
      paused: spec.paused,
      ingress,
      hops,
      egress: egressInterfaces(hops),
      ...path,
      cyclesPerPacket,
      notes,
    },
  };
}
