import { expect, test } from 'vitest';
import { eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { pluginFile, throughPlugin } from '../../support/run/plugins.ts';

test("the generator's checker reports exactly the loss, duplicates and reordering that a plug-in causes", async () => {
  const { generators } = await runResources([
    eventDevice({
      plugins: [{ name: 'tamper', file: pluginFile('tamper.ts') }],
      interfaces: [{ name: 'load', generator: { profile: 'udp', flows: 1, packets: 1000 } }],
    }),
    pipeline('test', throughPlugin('load', 'tamper')),
  ]);
  // A packet that is turned into a copy of the previous one also counts as lost.
  const [dropped, copied, swapped] = [1000 / 100, 1000 / 200, 1000 / 250];
  expect(generators?.load).toMatchObject({
    sent: 1000,
    returned: 1000 - dropped - copied,
    lost: dropped + copied,
    duplicates: copied,
    reordered: swapped,
    unrecognised: 0,
  });
});
