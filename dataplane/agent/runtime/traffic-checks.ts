/** Reads the generators that packets can come back to. Any other generator only makes traffic, so it can lose none. */
import type { Report } from '../../../crds/report.ts';
import type { Plan } from '../../plan/plan.ts';
import type { TrafficChecker } from '../kinds/interface-runtime.ts';
import type { Interface } from './interfaces.ts';

/** A generator that has had packets back stays in the list, so that its statistics outlive its Pipeline. */
function checkersOf(interfaces: Map<string, Interface>, { pipelines }: Plan): [string, TrafficChecker][] {
  const copyTargets = pipelines.flatMap(({ hops }) =>
    hops.flatMap(({ stages }) => stages.map(({ copiesTo }) => copiesTo)),
  );
  const targets = [...pipelines.flatMap(({ egress }) => egress), ...copyTargets];
  return [...interfaces].flatMap(([name, { checker }]): [string, TrafficChecker][] =>
    checker && (targets.includes(name) || checker.read().returned > 0) ? [[name, checker]] : [],
  );
}

export function checkGenerators(interfaces: Map<string, Interface>, plan: Plan): Report['generators'] {
  const checks = checkersOf(interfaces, plan).map(([name, checker]) => [name, checker.read()] as const);
  return checks.length > 0 ? Object.fromEntries(checks) : undefined;
}

/**
 * Waits for generated packets that have left the dataplane and may come back through another interface. Draining the
 * graph is enough for those that are still inside.
 */
export async function drainGenerators(interfaces: Map<string, Interface>, plan: Plan): Promise<void> {
  const polled = plan.pipelines.flatMap(({ ingress }) =>
    ingress.flatMap((entry) => interfaces.get(entry.interface) ?? []),
  );
  if (polled.every(({ checker, hasEnded }) => checker ?? hasEnded)) return;
  await Promise.all(checkersOf(interfaces, plan).map(([, checker]) => checker.drain()));
}
