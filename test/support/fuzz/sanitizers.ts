/** Runs the targets in test/fuzz under ASan and UBSan. Each function throws, with their report, at the first fault. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { scratchFolder } from '../run/evpipe.ts';

const FUZZ = join(import.meta.dirname, '../../fuzz');
export const DATAPLANE = join(import.meta.dirname, '../../../dataplane');
const FLAGS = `-O1 -gline-tables-only -D_GNU_SOURCE -DALLOW_EXPERIMENTAL_API -Wall -Wextra -Werror
  -fsanitize=address,undefined -fno-sanitize-recover=all`;
/** EVPIPE_FUZZ_RUNS makes a longer search. */
const FUZZ_RUNS = process.env.EVPIPE_FUZZ_RUNS ?? 10_000;

const words = (text: string) => text.trim().split(/\s+/);
const pkgConfig = (option: string) => String(execFileSync('pkg-config', [option, 'libdpdk', 'libpcap', 'zlib']));

/** `sources` are paths from dataplane/. The target runs in `folder`. */
export function buildTarget(name: string, sources: string[]) {
  const cwd = scratchFolder();
  const clang = (...args: string[]) => execFileSync('clang-19', [...words(FLAGS), ...args], { cwd });
  const includes = words(pkgConfig('--cflags').replaceAll(/(^| )-I/g, ' -isystem '));
  const compile = ['-fsanitize=fuzzer-no-link', `-fsanitize-ignorelist=${FUZZ}/ignored.txt`, ...includes];
  // Parsing DPDK's headers takes longer than compiling most of our files.
  writeFileSync(join(cwd, 'dpdk.h'), '#include <rte_ip.h>\n#include <rte_ether.h>\n');
  clang(...compile, '-x', 'c-header', '-o', 'dpdk.pch', 'dpdk.h');
  const objects = [`${FUZZ}/${name}.c`, ...sources.map((path) => resolve(DATAPLANE, path))].map((path, index) => {
    clang(...compile, '-include-pch', 'dpdk.pch', '-c', '-o', `${index}.o`, path);
    return `${index}.o`;
  });
  // Stage kinds are found by their symbols.
  const linked = [...objects, '-rdynamic', '-Wl,--as-needed', ...words(pkgConfig('--libs')), '-lrte_bus_vdev'];
  clang('-o', 'count', `${FUZZ}/main.c`, ...linked);
  clang('-o', 'fuzz', '-fsanitize=fuzzer', ...linked);

  // binutils comes with the compiler, and llvm-symbolizer does not.
  const env = { ...process.env, ASAN_OPTIONS: 'external_symbolizer_path=/usr/bin/addr2line:allow_addr2line=1' };
  function run(command: string, input?: Buffer) {
    // Older ASan runtimes crash at random under the address randomisation of newer kernels.
    const args = ['--addr-no-randomize', ...words(command)];
    const { status, error, stdout, stderr } = spawnSync('setarch', args, { cwd, env, input, encoding: 'utf8' });
    if (status !== 0) throw new Error(`${command} failed:\n${stderr}`, { cause: error });
    return stdout;
  }

  return {
    folder: cwd,
    /** Gives a shared object that the target can load. */
    compilePlugin(path: string) {
      // ASan crashes in the middle of a report once an object with globals has been unloaded.
      clang('-shared', '-fPIC', '-Wl,-z,nodelete', '-I', join(DATAPLANE, '../include'), '-o', 'plugin.so', path);
    },
    /** How many frames each input gave. */
    countFrames(inputs: Buffer[]) {
      const sized = inputs.flatMap((bytes) => [Buffer.from(Uint32Array.of(bytes.length).buffer), bytes]);
      return words(run('./count', Buffer.concat(sized))).map(Number);
    },
    /** Lets libFuzzer search from the seeds. Gives how many inputs it found that reach new code. */
    fuzz(seeds: Buffer[]) {
      mkdirSync(join(cwd, 'corpus'));
      seeds.forEach((seed, index) => writeFileSync(join(cwd, 'corpus', `seed-${index}`), seed));
      run(`./fuzz -seed=1 -runs=${Number(FUZZ_RUNS)} -timeout=60 -verbosity=0 corpus`);
      return readdirSync(join(cwd, 'corpus')).length - seeds.length;
    },
  };
}

const telling = fc.oneof(fc.nat(40), fc.nat(255), fc.constantFrom(0x7f, 0x80, 0xff));

/** Each seed cut at every length, and with a few bytes changed. */
export function damage(seeds: Buffer[], mutants: number) {
  const edited = fc
    .tuple(fc.constantFrom(...seeds), fc.array(fc.tuple(fc.nat(), telling), { minLength: 1, maxLength: 4 }))
    .map(([seed, edits]) => {
      const bytes = Buffer.from(seed);
      for (const [at, value] of edits) bytes[at % bytes.length] = value;
      return bytes;
    });
  const cut = seeds.flatMap((seed) => Array.from(seed, (_, length) => seed.subarray(0, length)));
  return [...cut, ...fc.sample(edited, { numRuns: mutants, seed: 1, unbiased: true })];
}
