import { expect, test } from 'vitest';
import { pinnedDevice } from '../accepted-specs.ts';
import { pipelineSpec } from '../../crds/pipeline.ts';
import { fitPipelines } from './fit-pipelines.ts';

const interfaces = ['a', 'b', 'out'].map((name, index) => ({ name, vdev: { args: `net_null${index}` } }));
const device = pinnedDevice.parse({ name: 'edge', spec: { interfaces } });

function from(ingress: string, name: string, generation: number, uid = name) {
  const spec = pipelineSpec.parse({ device: 'edge', ingress: [{ interface: ingress }], egress: { interface: 'out' } });
  return { name, uid, generation, spec };
}

const running = [from('a', 'one', 1), from('b', 'two', 1)];

test.each([
  ['two that swap interfaces both change', [from('b', 'one', 2), from('a', 'two', 2)], 'one@2 two@2', []],
  ['one that does not fit stays, and a deleted one goes', [from('new', 'one', 2)], 'one@1', ['one']],
  ['a namesake does not inherit what ran', [from('new', 'one', 1, 'other'), from('a', 'two', 2)], 'two@2', ['one']],
  [
    'what a later edit frees is taken',
    [from('b', 'first', 1), from('a', 'two', 2), from('new', 'last', 1)],
    'first@1 two@2',
    ['last'],
  ],
])('%s', (_, wanted, runs, misfits) => {
  const { pipelines, error = '' } = fitPipelines(device, wanted, running);
  expect(pipelines.map(({ name, generation }) => `${name}@${generation}`).join(' ')).toBe(runs);
  expect([...error.matchAll(/Pipeline "(\w+)" does not fit/g)].map(([, name]) => name)).toEqual(misfits);
});
