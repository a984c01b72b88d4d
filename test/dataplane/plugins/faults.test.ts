import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { framePipe, startDataplane, total } from '../../support/run/live-dataplane.ts';
import { compilePlugin, pluginFile, throughPlugin } from '../../support/run/plugins.ts';

const toPorts = (...ports: number[]) => ports.map((destinationPort) => frame({ destinationPort }));
const toSink = (pipeline: object) => ({ ...pipeline, egress: { interface: 'sink' } });
const sink = { name: 'sink', discard: {} };

test('a bad plug-in or config is rejected with a fix, and the last good one keeps running', async () => {
  const folder = scratchFolder();
  const files = { c: join(folder, 'stage.so'), ts: join(folder, 'stage.ts') };
  const good = { c: readFileSync(pluginFile('inspect.c')), ts: readFileSync(pluginFile('inspect.ts')) };
  const pipe = framePipe();
  const plugins = Object.entries(files).map(([name, file]) => ({ name, file }));
  const running = (lang: string, config = {}) => ({ test: toSink(throughPlugin('in', lang, config)) });
  writeFileSync(files.c, good.c);
  const dataplane = await startDataplane(
    { plugins, interfaces: [{ name: 'in', pcap: { read: pipe.path } }, sink] },
    running('c'),
  );
  const refusal = (lang: string, config?: object) => expect(dataplane.apply(running(lang, config))).rejects;

  await refusal('other').toThrow(
    'EventDevice "edge" has no plug-in "other": add it to the device\'s plugins, or use one of c, ts',
  );
  await refusal('ts').toThrow(`Pipeline "test", stage "mine": ${files.ts}: there is no such file`);
  writeFileSync(files.ts, good.ts);
  for (const lang of ['c', 'ts']) {
    await refusal(lang, { prot: 1 }).toThrow('the plug-in has no setting "prot": use one of port, swap, log');
    await refusal(lang, { port: 70_000 }).toThrow('the plug-in refused to start: port is above 65535');
    const unknownWay = { name: 'mine', plugin: { name: lang, ways: [{ name: 'aside', next: 'sink' }] } };
    await expect(dataplane.apply({ test: { ...running(lang).test, stages: [unknownWay] } })).rejects.toThrow(
      'the plug-in has no way "aside": remove it from ways',
    );
  }
  await refusal('c', { swap: 'yes' }).toThrow('config.swap is text, but must be true or false');
  await refusal('c', { port: 1.5 }).toThrow('config.port must be a whole number');

  const header = '#include "evpipe_stage.h"\n';
  const built = (source: string) => readFileSync(compilePlugin(header + source));
  const process = 'static void process(void *state, const struct evpipe_burst *burst)';
  for (const [lang, content, message] of [
    ['c', 'int main;', 'the file is not a 64-bit shared object'],
    ['c', good.c.subarray(0, 5000), 'the file is truncated'],
    ['c', built(''), 'the plug-in has no symbol evpipe_plugin'],
    ['c', built('const struct evpipe_plugin evpipe_plugin = {.version = 1};'), 'built against version 1 of'],
    ['c', built('EVPIPE_STAGE();'), 'the plug-in has no process function'],
    [
      'c',
      built(`void gone(void); ${process} { gone(); } EVPIPE_STAGE(.process = process);`),
      'cannot load the plug-in: undefined symbol: gone',
    ],
    [
      'c',
      readFileSync(pluginFile('inspect.c', '-DREASON="a/b"')),
      `the plug-in's drop reasons include "a/b": use a letter`,
    ],
    ['ts', 'export default {\n  process(: {} }', 'Unexpected token (2:'],
    ['ts', 'export const process = () => {};', 'the plug-in has no process function'],
    ['ts', 'export default { async process() {} };', 'make it a plain function'],
    [
      'ts',
      'export default { startworker() {}, process() {} };',
      'has the unknown key "startworker": remove it, or use one of',
    ],
    ['ts', 'import { a } from "./other.ts"; export default a;', 'can import only node: modules'],
    ['ts', 'interface A {}\nthrow new Error("at once");', 'at once (line 2)'],
    ['ts', 'export default { dropReasons: ["hung"], process() {} };', '"hung", which is already in use'],
  ] as const) {
    writeFileSync(files[lang], content);
    await refusal(lang, { port: 1 }).toThrow(message);
  }

  pipe.send(toPorts(53, 54));
  await expect
    .poll(async () => (await dataplane.report()).pipelines.test)
    .toMatchObject({ transmitted: 1, dropped: { 'mine/port': 1 } });
});

test('an exception drops one packet, and a hang does not block other Pipelines, edits or stopping', async () => {
  const file = join(scratchFolder(), 'stage.ts');
  copyFileSync(pluginFile('misbehave.ts'), file);
  const [pipe, other] = [framePipe(), framePipe()];
  const interfaces = [{ name: 'in', pcap: { read: pipe.path } }, { name: 'other', pcap: { read: other.path } }, sink];
  const pipelines = {
    test: toSink(throughPlugin('in', 'ts')),
    other: toSink({ ingress: [{ interface: 'other', priority: 255 }] }),
  };
  const dataplane = await startDataplane({ workers: 1, plugins: [{ name: 'ts', file }], interfaces }, pipelines);
  const counts = async (name = 'test') => (await dataplane.report()).pipelines[name];
  const warnings = async () => (await dataplane.status()).warnings.join('\n');

  pipe.send(toPorts(9, 1, 1, 9, 2, 3, 9));
  await expect.poll(counts).toMatchObject({ transmitted: 3, dropped: { 'mine/exception': 4 } });
  await expect.poll(warnings).toContain('dropped as exception: port 1 is unlucky (line 8)');

  // Send more than the window holds, so that some packets wait in the backlog ahead of the other Pipeline's.
  pipe.send(toPorts(...Array(700).fill(4)));
  await expect.poll(async () => (await counts()).received).toBeGreaterThan(200);
  other.send(toPorts(9, 9));
  await expect.poll(() => counts('other')).toMatchObject({ transmitted: 2 });
  expect((await counts()).dropped).not.toHaveProperty('mine/hung');
  await expect.poll(async () => (await counts()).dropped['mine/hung']).toBe(700);
  expect(await warnings()).toContain(`Pipeline "test", stage "mine": ${file}: the plug-in is hung`);

  const passesAgain = async () => (pipe.send(toPorts(9)), (await counts()).transmitted);
  await expect.poll(passesAgain).toBeGreaterThan(3);

  async function send(port: number) {
    const { received } = await counts();
    pipe.send(toPorts(port));
    await expect.poll(async () => (await counts()).received).toBeGreaterThan(received);
  }
  await send(5);
  writeFileSync(file, '// edited\n', { flag: 'a' });
  await dataplane.apply({ ...pipelines, test: { ...pipelines.test, ingress: [{ interface: 'in', weight: 2 }] } });
  expect(await warnings()).toContain('the plug-in ended its thread');

  await send(4);
  await dataplane.stop();
  const { received, transmitted, dropped } = await counts();
  expect(transmitted + total(dropped)).toBe(received);
  expect((await dataplane.memory()).buffers).toBe(0);
});
