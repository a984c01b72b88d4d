import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dataplaneSettings } from '../../crds/event-device.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import { planDevice, planPipelines } from '../../dataplane/plan/index.ts';
import { specsConfigMap } from '../../operator/workload/objects.ts';
import { checkDevice } from './device.ts';
import { restoreLastGood } from '../../operator/admission/last-good.ts';
import { admitPipelines } from './pipelines.ts';
import { SEED } from '../../test/support/soak.ts';

const INTERFACES = ['a', 'b', 'c', 'd'];
const interfaces = INTERFACES.map((name, index) => ({ name, vdev: { args: `net_null${index}` } }));
const device = planDevice('edge', dataplaneSettings.parse({ interfaces })).value;

const from = (ingress: string, more = {}) => ({
  device: 'edge',
  ingress: [{ interface: ingress, ...more }],
  egress: { interface: 'a' },
});

/** `runs` is generation 1, and `wants` generation 2. */
const candidate = (name: string, { runs = undefined, wants = undefined }) => ({
  name,
  lastGood: runs && { name, uid: name, generation: 1, spec: pipelineSpec.parse(runs) },
  wanted: wants && { uid: name, generation: 2, spec: wants },
});

function outcome(...candidates) {
  const { accepted, refused } = admitPipelines(device, candidates);
  return [
    ...accepted.map(({ name, generation }) => `${name}@${generation}`),
    ...[...refused].map(([name, { reason }]) => `${name}: ${reason}`),
  ];
}

test('when two new Pipelines conflict, the older is admitted', () => {
  expect(outcome(candidate('old', { wants: from('a') }), candidate('new', { wants: from('a') }))).toEqual([
    'old@2',
    'new: IngressConflict',
  ]);
});

test('two Pipelines can swap interfaces while the edit of a third is refused', () => {
  expect(
    outcome(
      candidate('one', { runs: from('a'), wants: from('b') }),
      candidate('two', { runs: from('b'), wants: from('a') }),
      candidate('bad', { runs: from('c'), wants: from('nowhere') }),
    ),
  ).toEqual(['one@2', 'two@2', 'bad@1', 'bad: UnknownInterface']);
});

test('an edit can take an interface that a later edit frees', () => {
  expect(
    outcome(
      candidate('one', { runs: from('a'), wants: from('b') }),
      candidate('two', { runs: from('b'), wants: from('c') }),
      candidate('clash', { runs: from('d'), wants: from('c') }),
    ),
  ).toEqual(['one@2', 'two@2', 'clash@1', 'clash: IngressConflict']);
});

test('a spec that the schema refuses leaves the last good spec running', () => {
  const wants = { ...from('a'), fromALaterRelease: true };
  expect(outcome(candidate('one', { runs: from('a'), wants }))).toEqual(['one@1', 'one: InvalidSpec']);
});

test.each([
  ['2 MiB of JSON', () => ' '.repeat(4000)],
  ['900 KiB even when compressed', () => randomBytes(3000).toString('base64')],
])('Pipelines that would be over %s are refused, and the rest fit the ConfigMap', (limit, padding) => {
  const stage = (index: number) => ({ name: `s${index}`, plugin: { name: 'any', config: { text: padding() } } });
  const wants = () => ({ ...from('a', { match: 'udp' }), stages: Array.from({ length: 32 }, (_, at) => stage(at)) });
  const owner = checkDevice(
    { namespace: 'net', name: 'edge', uid: 'edge', generation: 1 },
    { interfaces, plugins: [{ name: 'any', configMap: { name: 'code', key: 'any.so' } }] },
  ).value;
  const { accepted, refused } = admitPipelines(
    owner.plan,
    Array.from({ length: 17 }, (_, index) => candidate(`p${index}`, { wants: wants() })),
  );
  expect(refused.get('p16')).toEqual({ reason: 'SpecsTooLarge', message: expect.stringContaining(limit) });
  const { manifest } = specsConfigMap(owner, accepted);
  expect(JSON.stringify(manifest).length).toBeLessThan(2 ** 20);
  expect(restoreLastGood(undefined, undefined, manifest).pipelines).toEqual(accepted);
});

test('no edits evict a Pipeline, and what is accepted always runs together', () => {
  const spec = fc
    .tuple(fc.constantFrom(...INTERFACES, 'nowhere'), fc.constantFrom({}, {}, { match: 'udp' }, { match: 'no such' }))
    .map(([ingress, more]) => from(ingress, more));
  const rounds = fc.array(fc.array(spec, { minLength: 5, maxLength: 5 }), { minLength: 2, maxLength: 5 });
  fc.assert(
    fc.property(rounds, (edits) => {
      let running = [];
      for (const [generation, specs] of edits.entries()) {
        const candidates = specs.map((wanted, index) => ({
          name: `p${index}`,
          wanted: { uid: `p${index}`, generation, spec: wanted },
          lastGood: running.find(({ name }) => name === `p${index}`),
        }));
        const { accepted, refused } = admitPipelines(device, candidates);
        expect(accepted.map(({ name }) => name)).toEqual(expect.arrayContaining(running.map(({ name }) => name)));
        expect(planPipelines(device, accepted).ok).toBe(true);
        for (const { name } of candidates) {
          expect(accepted.some((each) => each.name === name && each.generation === generation)).toBe(
            !refused.has(name),
          );
        }
        running = accepted;
      }
    }),
    { seed: SEED },
  );
});
