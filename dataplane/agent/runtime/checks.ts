/** The generators that packets can come back to. The rest only make traffic, of which nothing can be called lost. */
import type { Report } from '../../../crds/report.ts';
import type { Plan } from '../../plan/plan.ts';
import { egressInterfaces } from '../../plan/edges.ts';
import type { Checker } from './generator.ts';
import type { Interface } from './interfaces.ts';

/** One stays checked when its Pipeline goes, so that its figures do not. */
function checkersOf(interfaces: Map<string, Interface>, { pipelines }: Plan): [string, Checker][] {
  const hops = pipelines.flatMap((pipeline) => pipeline.hops);
  const targets = [...egressInterfaces(hops), ...hops.flatMap(({ stages }) => stages.map(({ copiesTo }) => copiesTo))];
  return [...interfaces].flatMap(([name, { checker }]): [string, Checker][] =>
    checker && (targets.includes(name) || checker.read().returned > 0) ? [[name, checker]] : [],
  );
}

export function checkGenerators(interfaces: Map<string, Interface>, plan: Plan): Report['generators'] {
  const checks = checkersOf(interfaces, plan).map(([name, checker]) => [name, checker.read()] as const);
  return checks.length > 0 ? Object.fromEntries(checks) : undefined;
}

/** A drain brings back the packets inside the dataplane. Those outside need their interfaces read a while longer. */
export async function restGenerators(interfaces: Map<string, Interface>, plan: Plan): Promise<void> {
  const read = plan.pipelines.flatMap(({ ingress }) =>
    ingress.flatMap((entry) => interfaces.get(entry.interface) ?? []),
  );
  if (read.every(({ checker, hasEnded }) => checker ?? hasEnded)) return;
  await Promise.all(checkersOf(interfaces, plan).map(([, checker]) => checker.comeToRest()));
}
