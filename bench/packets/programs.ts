/** Builds the command lines of evpipe, eventdev_pipeline and testpmd, and runs them with meter.c preloaded. */
import { spawn } from 'node:child_process';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { API_VERSION } from '../../crds/fields.ts';
import type { CaptureName } from './captures.ts';
import { ROOT, type Fixture } from './fixture.ts';

const TIMEOUT_MS = 120_000;

export type Figures = Record<string, number>;

export interface Sample {
  /** How long the sample ran. */
  seconds: number;
  /** Packets a second. */
  rate: number;
  startSeconds: number;
  resident: number;
  /** Latency in microseconds, if packets were paced. */
  median: number;
  p99: number;
  /** The longest time with nothing transmitted, in microseconds, if packets were paced. */
  gap: number;
  /** How many packets found the trial's `ring` full. */
  missed: number;
}

export interface Trial {
  command: string[];
  /** How many CPUs the program gets, starting at `firstCpu` (default 0). */
  cpus: number;
  firstCpu?: number;
  /** The offered load in packets a second. Without it, the port delivers packets as fast as they are read. */
  pace?: number;
  /** How many paced packets may wait to be received, as in a NIC's Rx ring. By default there is no limit. */
  ring?: number;
  /** Called for each line of the program's standard error. `finish` ends the sample early. */
  onErrorLine?: (line: string, finish: () => void) => void;
}

export interface EvpipeSetup {
  device?: object;
  stages: object[];
  capture?: CaptureName;
  /** The settings of a generator, which replaces the capture as the source of packets. */
  generator?: object;
  memory?: string;
  /** Interfaces in addition to the test port. */
  interfaces?: object[];
}

export async function measure(
  fixture: Fixture,
  { command, cpus, firstCpu = 0, pace, ring, onErrorLine }: Trial,
  seconds: number,
): Promise<Sample> {
  const meter = [`LD_PRELOAD=${fixture.meter}`, `METER_SECONDS=${seconds}`, ...(pace ? [`METER_PACE=${pace}`] : [])];
  if (ring) meter.push(`METER_RING=${ring}`);
  const startedAt = Date.now() / 1000;
  const child = spawn('taskset', ['-c', `${firstCpu}-${firstCpu + cpus - 1}`, 'env', ...meter, ...command], {
    timeout: TIMEOUT_MS,
    killSignal: 'SIGKILL',
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += String(chunk)));
  const finish = (): void => void child.stdin.destroy();
  createInterface(child.stderr).on('line', (line) => onErrorLine?.(line, finish));
  await once(child, 'close');
  const found = /^METER (.*)$/m.exec(output)?.[1];
  if (found === undefined) throw new Error(`${command.join(' ')} moved no packets:\n${output}`);
  const sample = JSON.parse(found) as Sample & { firstPacketAt: number };
  return { ...sample, startSeconds: sample.firstPacketAt - startedAt };
}

export function writeManifest(
  fixture: Fixture,
  setup: EvpipeSetup,
  port = fixture.port(setup.capture ?? 'small'),
): string {
  const { generator, interfaces = [] } = setup;
  const device = {
    hugepages: { enabled: fixture.hugepages, size: setup.memory },
    interfaces: [
      { name: 'port', vdev: { args: port } },
      ...(generator ? [{ name: 'load', generator }] : []),
      ...interfaces,
    ],
    ...setup.device,
  };
  const pipeline = {
    device: 'bench',
    ingress: [{ interface: generator ? 'load' : 'port' }],
    stages: setup.stages,
    egress: { interface: 'port' },
  };
  const items = Object.entries({ EventDevice: device, Pipeline: pipeline }).map(([kind, spec]) => ({
    apiVersion: API_VERSION,
    kind,
    metadata: { name: 'bench' },
    spec,
  }));
  const path = join(fixture.folder, 'manifest.json');
  writeFileSync(`${path}.new`, JSON.stringify({ apiVersion: 'v1', kind: 'List', items }));
  renameSync(`${path}.new`, path);
  return path;
}

export function evpipe(...args: string[]): string[] {
  return [process.execPath, join(ROOT, 'dist/cli/main.js'), ...args, '--log-format', 'json'];
}

export function swaps(count: number): object[] {
  return Array.from({ length: count }, (_, index) => ({ name: `swap${index}`, rewrite: { swapMacs: true } }));
}

export function ealArguments(fixture: Fixture, lcores: string, port = fixture.port('small')): string[] {
  const memory = fixture.hugepages ? ['--in-memory'] : ['--no-huge', '--no-shconf', '-m', '1024'];
  return [`--lcores=${lcores}`, '--no-pci', '--no-telemetry', '--iova-mode=va', ...memory, '--vdev', port];
}

/** `masks` are the core masks of the workers, and of the scheduler and adapter services. */
export function eventdevPipeline(
  fixture: Fixture,
  driver: string,
  masks: { workers: number; services: number },
  stages = 3,
): Trial {
  const cpus = (masks.workers | masks.services) > 1 ? 2 : 1;
  const services = ['-r', '-t', ...(driver === 'sw' ? ['-e'] : [])].flatMap((flag) => [flag, String(masks.services)]);
  const options = [
    '-w',
    String(masks.workers),
    ...services,
    '-s',
    `${stages}`,
    '-f',
    '1024',
    '-c',
    '128',
    '-n',
    '0',
    '-q',
  ];
  const eal = [...ealArguments(fixture, cpus > 1 ? '0,1' : '0'), '--vdev', `event_${driver}0`];
  return { cpus, command: [fixture.eventdevPipeline, ...eal, '--', ...options] };
}

/** testpmd's main lcore only waits, so it shares the forwarding core. */
export function testpmd(fixture: Fixture, mode = 'macswap', port?: string): Trial {
  const options = [
    `--forward-mode=${mode}`,
    '--port-topology=loop',
    '--total-num-mbufs=16384',
    '--no-flush-rx',
    '--burst=64',
    '--mbcache=512',
  ];
  return { cpus: 1, command: ['dpdk-testpmd', ...ealArguments(fixture, '0@0,1@0', port), '--', ...options] };
}
