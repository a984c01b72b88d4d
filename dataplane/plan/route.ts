import type { PipelineSpec } from '../../crds/pipeline.ts';
import type { StageSpec } from '../../crds/stages.ts';
import type { DevicePlan, Outcome, Refusal } from './plan.ts';
import { refusal, unless } from './refusal.ts';

/** The way that packets take through a Pipeline. `index` is a stage's place in the spec. */
export interface Route {
  stages: { stage: StageSpec; index: number }[];
  egress: string;
}

/** Refuses an interface that the device lacks, or that cannot be used in this direction. */
export function checkInterface(
  device: DevicePlan,
  name: string,
  use: 'read' | 'write',
  path: Refusal['path'],
): Refusal[] {
  const found = device.interfaces.find((candidate) => candidate.name === name);
  if (!found) {
    const names = device.interfaces.map((candidate) => candidate.name).join(', ');
    return [
      refusal('UnknownInterface', path, `EventDevice "${device.name}" has no interface "${name}": use one of ${names}`),
    ];
  }
  if (found.pcap && found.pcap[use] === undefined) {
    return [refusal('InvalidSpec', path, `interface "${name}" has no capture to ${use}: give it pcap.${use}`)];
  }
  if (found.discard && use === 'read') {
    return [refusal('InvalidSpec', path, `interface "${name}" only discards, so no packet comes from it: use another`)];
  }
  return [];
}

function followNext(device: DevicePlan, spec: PipelineSpec): Outcome<Route> {
  const stages: Route['stages'] = [];
  let index = 0;
  for (let stage = spec.stages[0]; stage; stage = spec.stages[index]) {
    stages.push({ stage, index });
    const { next } = stage;
    const path = ['stages', index, 'next'];
    const following = next === undefined ? index + 1 : spec.stages.findIndex(({ name }) => name === next);
    if (next !== undefined && following < 0) {
      return unless(checkInterface(device, next, 'write', path).map(orAStage), { stages, egress: next });
    }
    if (stages.some((visited) => visited.index === following)) {
      const target = spec.stages[following]?.name ?? '';
      const message = `packets would go round for ever from "${stage.name}" to "${target}": point next elsewhere`;
      return { ok: false, refusals: [refusal('InvalidSpec', path, message)] };
    }
    index = following;
  }
  return { ok: true, value: { stages, egress: spec.egress.interface } };
}

function orAStage(refused: Refusal): Refusal {
  return refused.reason === 'UnknownInterface'
    ? { ...refused, message: `${refused.message}, or a stage's name` }
    : refused;
}

export function planRoute(device: DevicePlan, spec: PipelineSpec): Outcome<Route> {
  const egressRefusals = checkInterface(device, spec.egress.interface, 'write', ['egress', 'interface']);
  const route = followNext(device, spec);
  if (!route.ok) return { ok: false, refusals: [...route.refusals, ...egressRefusals] };

  const unreached = spec.stages.flatMap(({ name }, index) =>
    route.value.stages.some((reached) => reached.index === index)
      ? []
      : [
          refusal(
            'InvalidSpec',
            ['stages', index],
            `no packet reaches stage "${name}": remove it, or point a next at it`,
          ),
        ],
  );
  return unless([...unreached, ...egressRefusals], route.value);
}
