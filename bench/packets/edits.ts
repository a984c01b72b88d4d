/** Measures what an edit costs the packets that flow meanwhile, with one worker and a spare CPU. */
import { spawn, type ChildProcess } from 'node:child_process';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { API_VERSION } from '../../crds/fields.ts';
import { affinityOf, setAffinity } from '../../dataplane/agent/host/threads.ts';
import { evpipe, measure, swaps, writeManifest, type Figures, type Sample, type Trial } from './programs.ts';
import { firewall } from './rule-sets.ts';
import { allowing, MEMORY, portOf } from './tables.ts';
import type { Fixture } from './fixture.ts';

const MAX_SECONDS = 60;
/** The first edit waits for the meter's warm-up. */
const WARM_UP_MS = 400;
/** The largest Rx ring that common NICs have. */
const RX_RING = 4096;
const device = { spareCpu: true };
/** On CPUs 0 and 1, evpipe gives the worker CPU 1. */
const SPARE_CPU = 0;

const isRunning = (line: string): boolean => line.includes('"msg":"running"');

/** A virtual machine may stall one CPU when another is busy, whichever program keeps that one busy. */
async function besideBusyLoop(fixture: Fixture, trial: Trial, seconds: number): Promise<Sample> {
  let loop: ChildProcess | undefined;
  function onErrorLine(line: string): void {
    if (isRunning(line)) loop = spawn('timeout', [String(MAX_SECONDS), 'sh', '-c', 'while :; do :; done']);
  }
  return measure(fixture, { ...trial, onErrorLine }, seconds).finally(() => loop?.kill());
}

/** Keeps the benchmark itself, and the busy loop that it starts, off the worker's CPU. */
async function onSpareCpu(task: () => Promise<Figures>): Promise<Figures> {
  const own = affinityOf(0);
  setAffinity(0, [SPARE_CPU]);
  return task().finally(() => setAffinity(0, own));
}

/**
 * Makes `count` edits at half the top rate. `write` writes the manifests for an edit, or the first ones for 0. Runs of
 * the same length with no edit give the gaps and losses that the machine itself causes.
 */
async function whileEditing(fixture: Fixture, count: number, write: (edit: number) => string[]): Promise<Figures> {
  const files = write(0).flatMap((file) => ['-f', file]);
  const unpaced = { cpus: 2, command: evpipe('run', ...files, '--watch') };
  // Timestamping costs a little, so the top rate is measured with timestamping on.
  const { rate } = await measure(fixture, { ...unpaced, pace: 1e10 }, 0.5);
  const trial = { ...unpaced, pace: rate / 2, ring: RX_RING };

  let edits = 0;
  function onErrorLine(line: string, finish: () => void): void {
    if (isRunning(line)) setTimeout(() => write(1), WARM_UP_MS);
    if (!line.includes('"msg":"applied the manifests"')) return;
    if (++edits < count) write(edits + 1);
    else finish();
  }
  const editing = await measure(fixture, { ...trial, onErrorLine }, MAX_SECONDS);
  if (edits < count) throw new Error(`${count} edits took over ${MAX_SECONDS} s`);
  const steady = await measure(fixture, trial, editing.seconds);
  const busy = await besideBusyLoop(fixture, trial, editing.seconds);
  return {
    rate: trial.pace,
    steadyMs: steady.gap / 1000,
    busyMs: busy.gap / 1000,
    editingMs: editing.gap / 1000,
    addedMs: (editing.gap - steady.gap) / 1000,
    steadyMissed: steady.missed,
    busyMissed: busy.missed,
    editingMissed: editing.missed,
    secondsEach: editing.seconds / count,
  };
}

export function ruleSwap(fixture: Fixture): Promise<Figures> {
  const { rules, flows } = firewall(10_000);
  const port = portOf(fixture, flows);
  const write = (edit: number): string[] => {
    const stage = { name: 'wall', ...allowing([...rules.slice(edit), ...rules.slice(0, edit)]) };
    return [writeManifest(fixture, { device, stages: [stage], memory: MEMORY }, port)];
  };
  return onSpareCpu(() => whileEditing(fixture, 2, write));
}

/** Changes the graph of a second Pipeline, which has light traffic of its own. */
export function neighbourChange(fixture: Fixture): Promise<Figures> {
  const interfaces = [{ name: 'other', generator: { rate: 10_000 } }];
  const measured = writeManifest(fixture, { device, stages: swaps(3), interfaces });
  const path = join(fixture.folder, 'neighbour.json');
  const write = (edit: number): string[] => {
    const stages = swaps(1 + (edit % 2)).map((stage) => ({ ...stage, isolate: true }));
    const spec = { device: 'bench', ingress: [{ interface: 'other' }], stages, egress: { interface: 'other' } };
    const pipeline = { apiVersion: API_VERSION, kind: 'Pipeline', metadata: { name: 'neighbour' }, spec };
    writeFileSync(`${path}.new`, JSON.stringify(pipeline));
    renameSync(`${path}.new`, path);
    return [measured, path];
  };
  return onSpareCpu(() => whileEditing(fixture, 10, write));
}
