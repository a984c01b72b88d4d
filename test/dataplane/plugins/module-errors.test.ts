import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { framePipe, startDataplane } from '../../support/run/live-dataplane.ts';
import { throughPlugin } from '../../support/run/plugins.ts';
import { flowFrames } from '../../support/packets/traffic.ts';

const dropAll = "for (const packet of burst) packet.drop('no');";
const some = expect.any(Number);

/** Each case has the body of a `process`, the drops that it causes among 40 packets, and the warning that it gives. */
const mistakes = {
  returns: ["for (const packet of burst) return packet.drop('no');", { 'mine/no': 40 }],
  idles: ['return;', {}],
  promises: [`return (async () => { await 0; ${dropAll} throw 1; })();`, { 'mine/exception': 40 }, 'a plain function'],
  twice: [`for (const _ of burst); ${dropAll}`, { 'mine/exception': some }, 'iterated only once'],
  spreads: ['[...burst].filter((packet) => packet.length > 9000);', { 'mine/exception': some }, 'after its iteration'],
  late: ["for (const packet of [...burst]) packet.drop('no');", { 'mine/exception': some }, 'after its iteration'],
  reason: ["for (const packet of burst) packet.drop('nay');", { 'mine/badVerdict': 40 }, '"nay" is not among'],
  way: ["for (const packet of burst) packet.send('off');", { 'mine/badVerdict': 40 }, '"off" is not among'],
};

test('no mistake in a module silently lets packets bypass it', async () => {
  const names = Object.keys(mistakes);
  const folder = scratchFolder();
  const pipes = names.map(() => framePipe());
  const plugins = Object.entries(mistakes).map(([name, [body]]) => {
    const file = join(folder, `${name}.mjs`);
    writeFileSync(file, `export default { dropReasons: ['no'], process(_, burst) { ${body} } };`);
    return { name, file };
  });
  const interfaces = names.map((name, index) => ({ name, pcap: { read: pipes[index].path } }));
  const dataplane = await startDataplane(
    { workers: 1, plugins, interfaces: [...interfaces, { name: 'sink', discard: {} }] },
    Object.fromEntries(names.map((name) => [name, { ...throughPlugin(name, name), egress: { interface: 'sink' } }])),
  );
  for (const pipe of pipes) pipe.send(flowFrames(40));
  for (const name of names) await expect.poll(async () => (await dataplane.report()).pipelines[name].received).toBe(40);
  await dataplane.stop();

  const { report, warnings } = await dataplane.status();
  for (const [name, [, dropped, warning]] of Object.entries(mistakes)) {
    expect(report.pipelines[name].dropped, name).toEqual(dropped);
    const own = warnings.filter((each) => each.startsWith(`Pipeline "${name}"`));
    expect(own).toEqual(warning ? [expect.stringContaining(warning)] : []);
  }
});
