import type { PipelineSpec } from '../../crds/pipeline.ts';
import type { StageSpec } from '../../crds/stages.ts';
import type { DevicePlan } from '../../dataplane/plan/plan.ts';
import { stageKindOf } from '../../dataplane/plan/kinds/index.ts';
import { describeInterface } from '../plan/descriptions.ts';
import { defaultDevicePlan } from '../default-device.ts';
import type { Step } from './graph.ts';

/** A place that a Pipeline's packets pass. Its id is `ROLE/NAME`, since an interface may be at both ends. */
export interface PipelineStep extends Step {
  role: 'ingress' | 'stage' | 'egress';
  name: string;
  detail: string;
}

function step(role: PipelineStep['role'], name: string, details: string[], next: (string | undefined)[]): PipelineStep {
  const ids = new Set(next.filter((id) => id !== undefined));
  return { id: `${role}/${name}`, role, name, detail: details.join(', '), next: [...ids] };
}

/** Compiles the stage to learn where it sends packets. Refusals are ignored here, because the status reports them. */
function stageStep(
  stage: StageSpec,
  device: DevicePlan,
  onward: string | undefined,
  idOf: (name: string) => string,
): PipelineStep {
  const { name, kind, settings } = stageKindOf(stage);
  const next = [kind.alwaysSteers ? undefined : onward];
  const { summary, copiesTo } = kind.compile(settings, {
    device,
    stage,
    refuse: () => undefined,
    exitTo(_, target) {
      if ('interface' in target) next.push(`egress/${target.interface}`);
      else if (target.next !== undefined) next.push(idOf(target.next));
      return 0;
    },
  });
  return step('stage', stage.name, [`${name}: ${summary}`], [...next, copiesTo && `egress/${copiesTo.interface}`]);
}

/** From the spec and not from a plan, so that a Pipeline is drawn even if it is refused or its device is unknown. */
export function stepsOf({ ingress, stages, egress }: PipelineSpec, device?: DevicePlan): PipelineStep[] {
  const idOf = (name: string): string => `${stages.some((stage) => stage.name === name) ? 'stage' : 'egress'}/${name}`;
  const idAt = (index: number): string | undefined =>
    stages[index] ? idOf(stages[index].name) : egress && `egress/${egress.interface}`;
  const about = (name: string): string[] =>
    device?.interfaces.filter((spec) => spec.name === name).map(describeInterface) ?? [];

  const steps = [
    ...ingress.map(({ interface: name, match }) =>
      step('ingress', name, [...about(name), ...(match === undefined ? [] : [`match: ${match}`])], [idAt(0)]),
    ),
    ...stages.map((stage, index) =>
      stageStep(
        stage,
        device ?? defaultDevicePlan(),
        stage.next === undefined ? idAt(index + 1) : idOf(stage.next),
        idOf,
      ),
    ),
  ];
  const exits = new Set(steps.flatMap(({ next }) => next).flatMap((id) => /^egress\/(.*)/.exec(id)?.[1] ?? []));
  return [...steps, ...[...exits].map((name) => step('egress', name, about(name), []))];
}
