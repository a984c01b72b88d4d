/** Builds the whole of libevpipe with a sanitizer, for a real dataplane to load. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../../..');
const SYNCHRONIZATION = 'test/fuzz/dpdk_synchronization.c';

const SANITIZERS = {
  asan: { flags: '-fsanitize=address,undefined -fno-sanitize-recover=all', options: 'detect_leaks=0' },
  // DPDK's inline rings rely on x86's ordering unless they are told to use atomics. Node itself is not instrumented.
  tsan: {
    flags: '-fsanitize=thread -DRTE_USE_C11_MEM_MODEL',
    options: 'ignore_noninstrumented_modules=1:halt_on_error=1',
  },
};

/** The sanitizer cannot run a symbolizer itself, because that program would inherit the preloaded runtime. */
const symbolize = (report: string, library: string) =>
  report.replaceAll(/libevpipe\.so\+(0x\w+)/g, (_, offset) =>
    String(execFileSync('addr2line', ['-fpse', library, offset])).trim(),
  );

/** hack/test sets CCACHE_DIR. A precompiled header records its absolute path, so all clones must use the same one. */
function compilerSettings(sanitizer: string) {
  const { CCACHE_DIR } = process.env;
  if (!CCACHE_DIR) return { CC: 'clang-19' };
  return { CC: 'ccache clang-19 -Xclang -fno-pch-timestamp', INTRINSICS: join(CCACHE_DIR, sanitizer, 'intrinsics.h') };
}

/** `env` makes a dataplane use the build. A sanitizer's report ends the process, and `reports` returns it. */
export function buildSanitizedLibrary(sanitizer: keyof typeof SANITIZERS) {
  const { flags, options } = SANITIZERS[sanitizer];
  const build = `build/${sanitizer}`;
  const wrapped =
    sanitizer === 'tsan'
      ? readFileSync(join(ROOT, SYNCHRONIZATION), 'utf8').matchAll(
          /(?:__wrap_|ING\((?:\w+, )??)((?:rte|eventdev)_\w+)/g,
        )
      : [];
  const linkFlags = [...wrapped].map(([, name]) => `-Wl,--wrap=${name}`);
  const sources = `$(shell find dataplane/ -name '*.c') ${sanitizer === 'tsan' ? SYNCHRONIZATION : ''}`;
  const settings = {
    BUILD: build,
    ...compilerSettings(sanitizer),
    SOURCES: sources,
    WERROR: '-w',
    CFLAGS: `-O1 -g ${flags}`,
    LDFLAGS: `-shared-libsan ${linkFlags.join(' ')}`,
  };
  const args = [
    '--silent',
    `--jobs=${availableParallelism()}`,
    ...Object.entries(settings).map((entry) => entry.join('=')),
  ];
  execFileSync('make', [...args, `${build}/libevpipe.so`], { cwd: ROOT });

  const library = join(ROOT, build, 'libevpipe.so');
  const reports = join(ROOT, build, 'reports');
  rmSync(reports, { recursive: true, force: true });
  mkdirSync(reports);
  const runtime = execFileSync('clang-19', [`--print-file-name=libclang_rt.${sanitizer}-x86_64.so`], {
    encoding: 'utf8',
  });
  return {
    env: {
      EVPIPE_LIBRARY: library,
      LD_PRELOAD: runtime.trim(),
      [`${sanitizer.toUpperCase()}_OPTIONS`]: `${options}:symbolize=0:log_path=${reports}/report`,
    },
    reports: () =>
      readdirSync(reports)
        .map((name) => symbolize(readFileSync(join(reports, name), 'utf8'), library))
        .join('\n'),
  };
}
