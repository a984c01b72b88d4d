/** Runs the dataplane agent, with its specs in a file. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { API_VERSION } from '../../../crds/fields.ts';
import { startEvpipe, type Launch } from './evpipe.ts';
import { programPath } from './programs.ts';
import { scratchFolder } from '../scratch.ts';

const MAIN = programPath('evpipe-agent');

/** The agent listens on port 9464 by default, so give it a network namespace or `--listen`. */
export function startAgent(interfaces: object[], pipelines: Record<string, object>, args: string[], launch?: Launch) {
  const specs = {
    apiVersion: API_VERSION,
    device: { name: 'edge', generation: 1, spec: { hugepages: { enabled: false }, interfaces } },
    pipelines: Object.entries(pipelines).map(([name, spec]) => ({
      name,
      generation: 1,
      spec: { device: 'edge', ...spec },
    })),
  };
  const file = join(scratchFolder(), 'specs.json');
  writeFileSync(file, JSON.stringify(specs));
  const agent = startEvpipe(['--specs', file, ...args], { ...launch, main: MAIN });
  return { ...agent, waitForLog: (words: string) => expect.poll(agent.stderr).toContain(words) };
}

/** The spec of a Pipeline that forwards from one interface to another, with no stages. */
export const wire = (from: string, to: string) => ({ ingress: [{ interface: from }], egress: { interface: to } });

/** Two Pipelines that forward between two interfaces, one for each direction. */
export const bothWays = (one: string, other: string) => ({ in: wire(one, other), out: wire(other, one) });
