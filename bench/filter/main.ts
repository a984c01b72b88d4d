/** Usage: npx node bench/filter/main.ts [CAPTURE]. Compares JIT-compiled filters with libpcap's interpreter. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { compileFilter } from '../../dataplane/filter/compile.ts';

const ROOT = join(import.meta.dirname, '../..');
const SOURCES = ['bench/filter/measure.c', 'dataplane/core/filter/filter.c', 'dataplane/core/base/error.c'];

const EXPRESSIONS = [
  'ip6',
  'tcp port 80',
  'tcp port 80 or tcp port 443',
  'udp portrange 1000-6000',
  'net 10.0.0.0/8 or 172.16.0.0/12 or 192.168.0.0/16',
  'tcp[tcpflags] & (tcp-syn|tcp-fin) != 0',
  'tcp[((tcp[12:1] & 0xf0) >> 2):4] = 0x47455420',
];

function build(folder: string): string {
  const program = join(folder, 'measure');
  const pkgConfig = (flag: string): string[] =>
    execFileSync('pkg-config', [flag, 'libdpdk', 'libpcap'], { encoding: 'utf8' }).trim().split(/\s+/);
  const flags = ['-O3', '-D_GNU_SOURCE', '-Wall', '-Wextra', '-Werror', ...pkgConfig('--cflags')];
  execFileSync('cc', [...flags, ...SOURCES, '-o', program, ...pkgConfig('--libs')], { cwd: ROOT });
  return program;
}

function sampleCapture(folder: string): string {
  const path = join(folder, 'sample.pcap');
  execFileSync(process.execPath, [join(ROOT, 'test/support/packets/sample-capture.ts'), path]);
  return path;
}

function quantile(values: number[], share: number): string {
  return (values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)] ?? NaN).toFixed(1);
}

function measure(program: string, capture: string, expression: string): string[] {
  const compiled = compileFilter(expression);
  if (!compiled.ok) throw new Error(compiled.message);
  const lines = execFileSync(program, [capture], { input: compiled.program, encoding: 'utf8' }).trim().split('\n');
  const rounds = lines.map((line) => {
    const [translated = NaN, interpreted = NaN] = line.split(' ').map(Number);
    return { translated, interpreted, ratio: interpreted / translated };
  });
  const of = (key: keyof (typeof rounds)[number], share = 0.5): string =>
    quantile(
      rounds.map((round) => round[key]),
      share,
    );
  const ratio = `${of('ratio')} (${of('ratio', 0.25)} to ${of('ratio', 0.75)})`;
  return [`\`${expression.replaceAll('|', '\\|')}\``, of('translated'), of('interpreted'), ratio];
}

function printRow(cells: string[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

const folder = mkdtempSync(join(tmpdir(), 'evpipe-bench-'));
try {
  const program = build(folder);
  const capture = process.argv[2] ?? sampleCapture(folder);
  console.log(`${cpus()[0]?.model ?? 'Unknown CPU'}. Medians of interleaved rounds, with the ratio's quartiles.\n`);
  printRow(['Expression', 'evpipe, ns a frame', 'libpcap, ns a frame', 'Times as fast']);
  printRow(['---', '--:', '--:', '--:']);
  for (const expression of EXPRESSIONS) printRow(measure(program, capture, expression));
} finally {
  rmSync(folder, { recursive: true });
}
