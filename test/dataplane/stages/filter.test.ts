import { expect, test } from 'vitest';
import { expressions, variedFrames } from '../../support/packets/filter-cases.ts';
import { encodePcap } from '../../support/packets/pcap.ts';
import { inAnyOrder, replay } from '../../support/run/replay.ts';
import { realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { externalFilters, tcpdumpSelects } from '../../support/packets/tcpdump.ts';

const allExpressions = [...new Set([...expressions, ...externalFilters()])];

/** Returns how many frames each expression kept. */
async function expectSameAsTcpdump(capture: Buffer) {
  const results = await replay(
    allExpressions.map((expression) => ({ capture, stages: [{ name: 'only', filter: { expression } }] })),
  );
  return results.map(({ records }, index) => {
    const expression = allExpressions[index];
    expect(inAnyOrder(records), expression).toEqual(inAnyOrder(tcpdumpSelects(capture, expression)));
    return records.length;
  });
}

test('the stage keeps what tcpdump selects from whole frames, truncated frames and real traffic', async () => {
  const cut = [1, 14, 30, 37, 54, 2049].flatMap((snapLength) =>
    tcpdumpSelects(encodePcap(variedFrames, { snapLength })),
  );
  const frames = [...variedFrames, ...cut, ...realEthernetRecords()];
  const kept = await expectSameAsTcpdump(encodePcap(frames, { nanoseconds: true }));
  // An expression that keeps all or nothing would agree with a filter that does not work.
  expect(expressions.filter((_, index) => kept[index] === 0 || kept[index] === frames.length)).toEqual([]);
});
