import { expect, test } from 'vitest';
import { pipelineSpec } from '../../crds/pipeline.ts';
import { stepsOf } from './steps.ts';

test('a stage leads to its next, its exits and where its copies go, even in a Pipeline that would be refused', () => {
  const rules = [{ match: 'udp', next: 'copy' }, { match: 'no filter', next: 'wan' }, { match: 'tcp' }];
  const stages = [
    { name: 'sort', classify: { rules }, next: 'lan' },
    { name: 'copy', mirror: { interface: 'ids' } },
  ];
  const spec = pipelineSpec.parse({
    device: 'edge',
    ingress: [{ interface: 'wan' }],
    stages,
    egress: { interface: 'lan' },
  });
  expect(stepsOf(spec).map(({ id, next }) => [id, ...next].join(' '))).toEqual([
    'ingress/wan stage/sort',
    'stage/sort egress/lan stage/copy egress/wan',
    'stage/copy egress/lan egress/ids',
    'egress/lan',
    'egress/wan',
    'egress/ids',
  ]);
});
