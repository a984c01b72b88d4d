import { spawnSync } from 'node:child_process';
import { DataplaneError } from '../errors.ts';

interface Need {
  name: string;
  /** The package names in Debian and Ubuntu. */
  packages: string;
  /** A shell command that succeeds if the tool or library is installed. */
  probe: string;
}

const library = (name: string, module: string, packages: string): Need => ({
  name,
  packages,
  probe: `pkg-config --exists '${module}'`,
});

/** The tools and libraries that the Makefile uses. */
const NEEDS: Need[] = [
  { name: 'a C compiler', packages: 'gcc libc6-dev', probe: 'echo "#include <errno.h>" | ${CC:-cc} -E -' },
  { name: 'make', packages: 'make', probe: 'make --version' },
  { name: 'pkg-config', packages: 'pkgconf', probe: 'pkg-config --version' },
  library('DPDK 22.11 or later', 'libdpdk >= 22.11', 'libdpdk-dev'),
  library('libpcap', 'libpcap', 'libpcap-dev'),
  library('libxdp', 'libxdp', 'libxdp-dev'),
  library('libbpf', 'libbpf', 'libbpf-dev'),
  library('zlib', 'zlib', 'zlib1g-dev'),
];

/** Throws unless libevpipe can be compiled here. The error names everything that is missing. */
export function requireToolchain(): void {
  if (process.platform !== 'linux' || process.arch !== 'x64') {
    throw new DataplaneError('the dataplane runs only on x86-64 Linux; `evpipe check` and `evpipe plan` need no DPDK');
  }
  const missing = NEEDS.filter(({ probe }) => spawnSync(probe, { shell: true, stdio: 'ignore' }).status !== 0);
  if (missing.length === 0) return;
  throw new DataplaneError(
    `cannot build the packet path without ${missing.map(({ name }) => name).join(', ')}: ` +
      `run \`sudo apt-get install ${missing.map(({ packages }) => packages).join(' ')}\``,
  );
}

/** Returns undefined if DPDK's development files are not installed. */
export function installedDpdkVersion(): string | undefined {
  const { status, stdout } = spawnSync('pkg-config', ['--modversion', 'libdpdk'], { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : undefined;
}
