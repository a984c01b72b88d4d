import type { Outcome, Refusal } from './plan.ts';
import { refusal, unless } from './refusal.ts';
import type { SpecEdge, CompiledStage } from './stages.ts';

export function edgesOf({ next, exits }: Pick<CompiledStage, 'next' | 'exits'>): SpecEdge[] {
  return next ? [next, ...exits] : exits;
}

/** Sorts the stages topologically. Where there is a choice, a stage's `next` directly follows that stage. */
export function orderStages(stages: CompiledStage[]): Outcome<CompiledStage[]> {
  const refusals: Refusal[] = [];
  const entered = new Set<CompiledStage>();
  const ordered: CompiledStage[] = [];

  function visit(stage: CompiledStage): void {
    entered.add(stage);
    for (const edge of edgesOf(stage).toReversed()) {
      const target = 'stage' in edge ? stages[edge.stage] : undefined;
      if (!target || ordered.includes(target)) continue;
      const loop = `packets would loop for ever from "${stage.spec.name}" to "${target.spec.name}": point next elsewhere`;
      if (entered.has(target)) refusals.push(refusal('InvalidSpec', edge.path, loop));
      else visit(target);
    }
    ordered.unshift(stage);
  }

  if (stages[0]) visit(stages[0]);
  if (refusals.length > 0) return { ok: false, refusals };
  const unreached = stages
    .filter((stage) => !entered.has(stage))
    .map(({ spec, index }) =>
      refusal(
        'InvalidSpec',
        ['stages', index],
        `no packet reaches stage "${spec.name}": remove it, or point a next at it`,
      ),
    );
  return unless(unreached, ordered);
}
