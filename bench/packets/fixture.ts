/** Builds the programs under test and their input captures in a temporary folder. */
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MiB } from '../../crds/units.ts';
import { freeHugepageBytes } from '../../dataplane/agent/host/hugepages.ts';
import { writeCapture, writeFrames, type CaptureName } from './captures.ts';

export const ROOT = join(import.meta.dirname, '../..');
const EXAMPLE = '/usr/share/dpdk/examples/eventdev_pipeline';
/** The memory that the largest capture needs. With fewer free hugepages than this, no program uses hugepages. */
export const MAX_MEMORY_MIB = 3072;

function run(command: string, ...args: string[]): string {
  return execFileSync(command, args, { cwd: ROOT, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

const replaying = (path: string): string => `net_pcap0,rx_pcap=${path},infinite_rx=1`;

export class Fixture {
  readonly folder = mkdtempSync(join(tmpdir(), 'evpipe-bench-'));
  readonly meter = join(this.folder, 'meter.so');
  readonly feeder = join(this.folder, 'feeder.so');
  readonly eventdevPipeline = join(this.folder, 'example/build/eventdev_pipeline');
  readonly hugepages = freeHugepageBytes('2Mi') >= MAX_MEMORY_MIB * MiB;
  readonly dpdkVersion = run('pkg-config', '--modversion', 'libdpdk').trim();
  readonly #captures = new Map<CaptureName, string>();

  build(): void {
    run('make', '--silent');
    // The benchmark runs the compiled JavaScript, as the image does.
    run('npm', 'run', '-s', 'build');
    const flags = run('pkg-config', '--cflags', '--libs', 'libdpdk').trim().split(/\s+/);
    const source = join(import.meta.dirname, 'meter.c');
    run('cc', '-O3', '-Wall', '-Wextra', '-Werror', '-shared', '-fPIC', source, '-o', this.meter, ...flags);
    const feeder = join(import.meta.dirname, 'feeder.c');
    run('cc', '-O3', '-Wall', '-Wextra', '-Werror', '-shared', '-fPIC', feeder, '-o', this.feeder, ...flags);
    this.#buildExample();
  }

  /** Returns the --vdev argument of a port that replays the capture endlessly and frees transmitted packets. */
  port(name: CaptureName): string {
    const path = this.#captures.get(name) ?? writeCapture(this.folder, name);
    this.#captures.set(name, path);
    return replaying(path);
  }

  /** Like `port`, but replays the given frames. The next call overwrites the capture file. */
  portOf(frames: Buffer[]): string {
    return replaying(writeFrames(this.folder, 'frames', frames));
  }

  remove(): void {
    rmSync(this.folder, { recursive: true, force: true });
  }

  /** Builds eventdev_pipeline without the two clock reads per packet and stage, which would slow it down. */
  #buildExample(): void {
    if (!existsSync(EXAMPLE)) throw new Error(`${EXAMPLE} is missing: run apt-get install dpdk dpdk-dev dpdk-doc`);
    const folder = join(this.folder, 'example');
    cpSync(EXAMPLE, folder, { recursive: true });
    const header = join(folder, 'pipeline_common.h');
    const source = readFileSync(header, 'utf8');
    const unclocked = source.replace(/(?<=^work\(void\)\n\{\n)[^}]*/m, '');
    if (unclocked === source)
      throw new Error(`${EXAMPLE} has no work() function, so its clock reads cannot be removed`);
    writeFileSync(header, unclocked);
    run('make', '--silent', '-C', folder);
  }
}
