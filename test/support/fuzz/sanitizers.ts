/** Builds and runs the targets in test/fuzz under ASan and UBSan. The first fault throws the sanitizer's report. */
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative, resolve } from 'node:path';
import fc from 'fast-check';
import { afterAll, beforeAll } from 'vitest';
import { scratchFolder } from '../scratch.ts';
import { SEED, sizeForRun } from '../soak.ts';

const ROOT = join(import.meta.dirname, '../../..');
const FUZZ = join(ROOT, 'test/fuzz');
export const DATAPLANE = join(ROOT, 'dataplane');
const FLAGS = `-O1 -gline-tables-only -D_GNU_SOURCE -DALLOW_EXPERIMENTAL_API -Wall -Wextra -Werror
  -fsanitize=address,undefined -fno-sanitize-recover=all`;
/** Parsing these takes longer than compiling most of our files. */
const PRECOMPILED_HEADERS = ['rte_ip.h', 'rte_ether.h', 'rte_mbuf.h', 'rte_eventdev.h'];
const FUZZ_RUNS = Number(process.env.EVPIPE_FUZZ_RUNS || sizeForRun({ ordinary: 3000, soak: 500_000 }));

const words = (text: string) => text.trim().split(/\s+/);
const pkgConfig = (option: string) => String(execFileSync('pkg-config', [option, 'libdpdk', 'libpcap', 'zlib']));
/** hack/test sets CCACHE_DIR. */
const [COMPILER, ...COMPILER_ARGS] = process.env.CCACHE_DIR ? ['ccache', 'clang-19'] : ['clang-19'];
const clang = (cwd: string, ...args: string[]) =>
  execFileSync(COMPILER, [...COMPILER_ARGS, ...words(FLAGS), ...args], { cwd });

/**
 * Returns a function that builds a target from test/fuzz/NAME.c and `sources`, which are paths from dataplane/.
 * The targets of one test file share the precompiled header and their object files.
 */
export function useTargetBuilder() {
  const objects = new Map<string, string>();
  let folder: string;
  let compileFlags: string[];

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'evpipe-test-'));
    const includes = words(pkgConfig('--cflags').replaceAll(/(^| )-I/g, ' -isystem '));
    // ccache can reuse an object only if no path or time differs between runs, so all paths go through these links.
    for (const name of ['dataplane', 'include', 'test']) symlinkSync(join(ROOT, name), join(folder, name));
    const repeatable = ['-fdebug-compilation-dir=.', '-Xclang', '-fno-pch-timestamp'];
    compileFlags = [
      '-fsanitize=fuzzer-no-link',
      '-fsanitize-ignorelist=test/fuzz/ignored.txt',
      ...repeatable,
      ...includes,
    ];
    // A precompiled header records its main file's absolute path, so that file is one that never moves.
    const headers = PRECOMPILED_HEADERS.flatMap((name) => ['-include', name]);
    clang(folder, ...compileFlags, ...headers, '-x', 'c-header', '-o', 'dpdk.pch', '/usr/include/features.h');
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  function compile(source: string) {
    if (!objects.has(source)) {
      const object = join(folder, `${objects.size}.o`);
      clang(folder, ...compileFlags, '-include-pch', 'dpdk.pch', '-c', '-o', object, relative(ROOT, source));
      objects.set(source, object);
    }
    return objects.get(source)!;
  }

  return (name: string, sources: string[], linkFlags: string[] = []) =>
    linkTarget([...[`${FUZZ}/${name}.c`, ...sources].map((path) => compile(resolve(DATAPLANE, path))), ...linkFlags]);
}

/** Links the objects twice: with main.c to count frames, and with libFuzzer. Both programs run in `folder`. */
function linkTarget(objects: string[]) {
  const cwd = scratchFolder();
  // Stage kinds are found by their symbols.
  const linked = [...objects, '-rdynamic', '-Wl,--as-needed', ...words(pkgConfig('--libs')), '-lrte_bus_vdev'];
  clang(cwd, '-o', 'count', `${FUZZ}/main.c`, ...linked);
  clang(cwd, '-o', 'fuzz', '-fsanitize=fuzzer', ...linked);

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
    /** Builds plugin.so in the target's folder. */
    compilePlugin(path: string) {
      // ASan crashes in the middle of a report once an object with globals has been unloaded.
      clang(cwd, '-shared', '-fPIC', '-Wl,-z,nodelete', '-I', join(DATAPLANE, '../include'), '-o', 'plugin.so', path);
    },
    /** Returns how many frames the target produced from each input. */
    countFrames(inputs: Buffer[]) {
      const sized = inputs.flatMap((bytes) => [Buffer.from(Uint32Array.of(bytes.length).buffer), bytes]);
      return words(run('./count', Buffer.concat(sized))).map(Number);
    },
    /** Runs libFuzzer from this initial corpus, and returns how many inputs it found that reach new code. */
    fuzz(inputs: Buffer[]) {
      mkdirSync(join(cwd, 'corpus'));
      inputs.forEach((input, index) => writeFileSync(join(cwd, 'corpus', `initial-${index}`), input));
      run(`./fuzz -seed=${SEED} -runs=${FUZZ_RUNS} -timeout=60 -verbosity=0 corpus`);
      return readdirSync(join(cwd, 'corpus')).length - inputs.length;
    },
  };
}

/** Builds test/fuzz/NAME.c, which has its own main(), under TSan, and returns its output. A data race throws. */
export function runUnderTsan(name: string, sources: string[], linkFlags: string[], ...args: string[]) {
  const cwd = scratchFolder();
  const includes = words(pkgConfig('--cflags').replaceAll(/(^| )-I/g, ' -isystem '));
  const flags = [...words(FLAGS.replace('address,undefined', 'thread')), ...includes];
  writeFileSync(join(cwd, 'dpdk.h'), '#include <rte_mbuf.h>\n');
  execFileSync('clang-19', [...flags, '-x', 'c-header', '-o', 'dpdk.pch', 'dpdk.h'], { cwd });
  const files = [`${FUZZ}/${name}.c`, ...sources].map((path) => resolve(DATAPLANE, path));
  const linked = [...linkFlags, '-rdynamic', '-Wl,--as-needed', ...words(pkgConfig('--libs'))];
  execFileSync('clang-19', [...flags, '-include-pch', 'dpdk.pch', '-o', 'run', ...files, ...linked], { cwd });
  const env = { ...process.env, TSAN_OPTIONS: 'halt_on_error=1:external_symbolizer_path=/usr/bin/addr2line' };
  const options = { cwd, env, encoding: 'utf8', stdio: 'pipe', timeout: 600_000 } as const;
  return execFileSync('setarch', ['--addr-no-randomize', './run', ...args], options);
}

const interestingByte = fc.oneof(fc.nat(40), fc.nat(255), fc.constantFrom(0x7f, 0x80, 0xff));

/** Returns each input truncated at every length, and `mutants` copies with a few bytes changed at random. */
export function damage(inputs: Buffer[], mutants: number) {
  const edited = fc
    .tuple(fc.constantFrom(...inputs), fc.array(fc.tuple(fc.nat(), interestingByte), { minLength: 1, maxLength: 4 }))
    .map(([input, edits]) => {
      const bytes = Buffer.from(input);
      for (const [at, value] of edits) bytes[at % bytes.length] = value;
      return bytes;
    });
  const truncated = inputs.flatMap((input) => Array.from(input, (_, length) => input.subarray(0, length)));
  return [
    ...truncated,
    ...fc.sample(edited, {
      numRuns: Math.ceil(mutants * sizeForRun({ ordinary: 1 / 3, soak: 10 })),
      seed: SEED,
      unbiased: true,
    }),
  ];
}
