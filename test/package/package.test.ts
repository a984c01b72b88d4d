import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';
import { readFrames, writePcap } from '../support/packets/pcap.ts';
import { sampleFrames } from '../support/packets/sample-capture.ts';
import { tcpdumpSelects } from '../support/packets/tcpdump.ts';
import { install, sourceFiles, writeQuickCompiler } from './installation.ts';

const folder = mkdtempSync(join(tmpdir(), 'evpipe-package-'));
let installed: Awaited<ReturnType<typeof install>>;
let manifest: string[];

const run = (command: string, variables = {}) =>
  installed.asUser([command, 'run', ...manifest, '--read=wan=in.pcap', '--write=lan=out.pcap'], variables);

beforeAll(async () => {
  installed = await install(folder);
  manifest = ['-f', join(installed.packageFolder, 'examples/dns-only.yaml')];
  writePcap(join(installed.home, 'in.pcap'), sampleFrames(100));
});
afterAll(() => rmSync(folder, { recursive: true }));

test('the package holds every C source, header, template and compiled module, and no test', async () => {
  const sources = (await sourceFiles()).filter((path) => !path.endsWith('.test.ts'));
  const asTheyAre = sources.filter((path) =>
    /^(dataplane\/.*\.[ch]$|include\/|cli\/new\/|schemas\/|deploy\/)/.test(path),
  );
  const modules = sources.filter((path) => /^(cli|dataplane|kube|operator|service)\/.*(?<!\.d)\.ts$/.test(path));
  const expected = [...asTheyAre, ...modules.map((path) => `dist/${path.replace(/ts$/, 'js')}`)];

  const shipped = readdirSync(installed.packageFolder, { recursive: true });
  expect(expected).toContain('dataplane/core/api/evpipe.h');
  expect(expected.filter((path) => !shipped.includes(path))).toEqual([]);
  expect(shipped.filter((path) => /\.(test\.[jt]s|s?o)$/.test(path))).toEqual([]);
});

test('no compiled module imports a TypeScript file', () => {
  const dist = join(installed.packageFolder, 'dist');
  const modules = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((path) => path.endsWith('.js'));
  const importsSource = (path: string) => /import\(['"][^'"]*\.ts['"]/.test(readFileSync(join(dist, path), 'utf8'));
  expect(modules.filter(importsSource)).toEqual([]);
});

test('the first run builds the packet path into the cache, and kubectl-evpipe then uses it', async () => {
  const compiler = writeQuickCompiler(folder);
  const [input, output] = ['in.pcap', 'out.pcap'].map((name) => join(installed.home, name));
  const dns = tcpdumpSelects(input, 'udp port 53').map(({ bytes }) => bytes);
  expect(dns).toHaveLength(20);
  expect((await installed.asUser(['node', '--version'])).stdout).toMatch(/^v20\.19\./);

  for (const [command, builds] of Object.entries({ evpipe: true, 'kubectl-evpipe': false })) {
    const { status, stderr } = await run(command, { CC: compiler.path });
    expect(status, stderr).toBe(0);
    expect(stderr.includes('building the packet path')).toBe(builds);
    expect(readFrames(output).sort(Buffer.compare)).toEqual(dns.sort(Buffer.compare));
    rmSync(output);
  }
  expect(compiler.filesMade().filter((path) => path.endsWith('.so'))).toEqual(['build/libevpipe.so']);
  expect(readdirSync(join(installed.home, '.cache/evpipe/lib'))).toEqual([
    expect.stringMatching(/^libevpipe-\w+\.so$/),
  ]);
});

test('with no toolchain, check and plan work, and run names what to install', async () => {
  const bare = { PATH: installed.commandFolders };
  const [check, plan, withoutTools, withoutDpdk] = await Promise.all([
    installed.asUser(['evpipe', 'check', ...manifest], bare),
    installed.asUser(['evpipe', 'plan', ...manifest], bare),
    run('evpipe', bare),
    run('evpipe', { PKG_CONFIG_LIBDIR: '/nowhere' }),
  ]);
  expect(check).toMatchObject({ status: 0, stdout: expect.stringContaining('Pipeline dns is valid') });
  expect(plan).toMatchObject({ status: 0, stdout: expect.stringContaining('queue 0') });
  expect([withoutTools.status, withoutDpdk.status]).toEqual([1, 1]);
  expect(withoutTools.stderr).toMatch(/^[^\n]* a C compiler, make, .*apt-get install gcc libc6-dev make .*`\n$/);
  expect(withoutDpdk.stderr).toMatch(/^[^\n]* without DPDK .*apt-get install libdpdk-dev .*`\n$/);
});

test('a failed build shows why, and leaves nothing behind', async () => {
  const cache = join(installed.home, 'other cache');
  const { status, stderr } = await run('evpipe', { EVPIPE_CACHE: cache, CFLAGS: '--no-such-option' });
  expect(status).toBe(1);
  expect(stderr).toMatch(/cannot build the packet path:\n.*--no-such-option/);
  expect(readdirSync(join(cache, 'lib'))).toEqual([]);
  expect(existsSync(join(installed.home, 'out.pcap'))).toBe(false);
});

test('a filter without libpcap names its package', async () => {
  // The dynamic loader stops at the first file with the right name, and fails if that file is empty.
  const hiding = join(folder, 'no-libpcap');
  mkdirSync(hiding);
  for (const name of ['libpcap.so.0.8', 'libpcap.so.1']) writeFileSync(join(hiding, name), '');
  const { status, stderr } = await installed.asUser(['evpipe', 'check', ...manifest], { LD_LIBRARY_PATH: hiding });
  expect([status, stderr]).toEqual([1, expect.stringContaining('apt-get install libpcap0.8')]);
});

test('the command explains what to do when npm has not compiled the package', () => {
  const uncompiled = scratchFolder();
  for (const path of ['bin', 'package.json']) cpSync(path, join(uncompiled, path), { recursive: true });
  const ended = spawnSync(join(uncompiled, 'bin/evpipe.js'), { encoding: 'utf8' });
  expect(ended).toMatchObject({ status: 1, stderr: expect.stringContaining('npm pack') });
});

test("a user's TypeScript gets the API's types, its zod schemas and the JSON Schemas", async () => {
  const program = `
    import { API_VERSION, pipeline, type Pipeline, type PipelineManifest } from 'evpipe';
    import schema from 'evpipe/schemas/pipeline.json' with { type: 'json' };
    const spec = { device: 'edge', ingress: [{ interface: 'wan' }], egress: { interface: 'lan' } };
    const written: PipelineManifest = { apiVersion: API_VERSION, kind: 'Pipeline', metadata: { name: 'web' }, spec };
    const parsed: Pipeline = pipeline.parse(written);
    // @ts-expect-error No such schedule.
    const wrong: Pipeline['spec']['stages'][0]['schedule'] = 'sorted';
    console.log(parsed.spec.ingress[0]?.weight, schema.properties.kind.const);`;
  writeFileSync(join(installed.project, 'user.mts'), program);
  const options = ['--strict', '--module', 'nodenext', '--skipLibCheck', 'user.mts'];
  const tsc = join(process.cwd(), 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, ...options], { cwd: installed.project, stdio: 'inherit' });
  const ended = await installed.asUser(['node', join(installed.project, 'user.mjs')]);
  expect(ended).toMatchObject({ status: 0, stdout: '1 Pipeline\n' });
});
