import { chosen } from '../../crds/fields.ts';
import type { InterfaceSpec } from '../../crds/interfaces.ts';
import type { PipelineSpec } from '../../crds/pipeline.ts';
import { stageKinds, type StageSpec } from '../../crds/stages.ts';
import { kinds } from '../../dataplane/stages/index.ts';
import type { StageKind } from '../../dataplane/stages/kind.ts';
import { describeInterface } from '../plan/phrases.ts';
import type { Step } from './lanes.ts';

/** A place that a Pipeline's packets pass. Its id is `ROLE/NAME`, since an interface may be at both ends. */
export interface PipelineStep extends Step {
  role: 'ingress' | 'stage' | 'egress';
  name: string;
  detail: string;
}

/** With only its kind where the settings are wrong, or this machine lacks what reads them. */
function describeStage(stage: StageSpec): string {
  const { kind, settings } = chosen(stageKinds, stage);
  const implementation: StageKind<typeof settings> = kinds[kind];
  const lowered = implementation.lower(settings);
  return 'summary' in lowered ? `${kind}: ${lowered.summary}` : kind;
}

/** From the spec and not from a plan, so that a refused Pipeline is drawn too. */
export function stepsOf({ ingress, stages, egress }: PipelineSpec, interfaces: InterfaceSpec[]): PipelineStep[] {
  const idOf = (name: string): string => `${stages.some((stage) => stage.name === name) ? 'stage' : 'egress'}/${name}`;
  const idAt = (index: number): string => (stages[index] ? idOf(stages[index].name) : `egress/${egress.interface}`);
  const about = (name: string): string[] => interfaces.filter((spec) => spec.name === name).map(describeInterface);
  const step = (role: PipelineStep['role'], name: string, details: string[], next: string[]): PipelineStep => {
    return { id: `${role}/${name}`, role, name, detail: details.join(', '), next };
  };

  const steps = [
    ...ingress.map(({ interface: name, match }) =>
      step('ingress', name, [...about(name), ...(match === undefined ? [] : [`match: ${match}`])], [idAt(0)]),
    ),
    ...stages.map((stage, index) =>
      step(
        'stage',
        stage.name,
        [describeStage(stage)],
        [stage.next === undefined ? idAt(index + 1) : idOf(stage.next)],
      ),
    ),
  ];
  const exits = new Set(steps.flatMap(({ next }) => next).flatMap((id) => /^egress\/(.*)/.exec(id)?.[1] ?? []));
  return [...steps, ...[...exits].map((name) => step('egress', name, about(name), []))];
}
