import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { API_VERSION } from '../../../crds/fields.ts';
import { throughPlugin } from '../../support/run/plugins.ts';
import { startPodAgent } from '../../support/run/pod-agent.ts';
import { scratchFolder } from '../../support/scratch.ts';

/** Starts a pod whose one Pipeline runs the module with these hooks. */
function startPod(hooks: string) {
  const folder = scratchFolder();
  const [file, specs] = [join(folder, 'stage.mjs'), join(folder, 'specs.json')];
  writeFileSync(file, `import fs from 'node:fs';\nexport default { ${hooks} };`);
  const spec = {
    hugepages: { enabled: false },
    plugins: [{ name: 'mine', file }],
    interfaces: [{ name: 'load', generator: { rate: 100 } }],
  };
  const pipelines = [{ name: 'test', generation: 1, spec: { device: 'edge', ...throughPlugin('load', 'mine') } }];
  const device = { name: 'edge', generation: 1, spec };
  writeFileSync(specs, JSON.stringify({ apiVersion: API_VERSION, device, pipelines }));
  return startPodAgent([`--specs=${specs}`], {});
}

test('a pod tries a plug-in that timed out again, though its file has not changed', async () => {
  const marker = JSON.stringify(join(scratchFolder(), 'tried'));
  const agent = startPod(`
    async start() {
      if (fs.existsSync(${marker})) return;
      fs.writeFileSync(${marker}, '');
      await new Promise(() => {});
    },
    process() {}`);

  await expect.poll(async () => (await agent.status()).report.pipelines.test?.transmitted ?? 0).toBeGreaterThan(0);
  expect((await agent.status()).applyError).toBeUndefined();
  expect(agent.log.flatMap(({ why }) => why ?? [])).toEqual([
    expect.stringMatching(/start took over 10 s \(the node may be overloaded, so the pod will try again\)$/),
  ]);
});
