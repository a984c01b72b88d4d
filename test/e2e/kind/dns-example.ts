import { get, kubectl, waitFor } from './cluster.ts';
import { DataplanePod } from './dataplane-pod.ts';

export const [DNS, NTP] = [53, 123];

/** Manages examples/dns-only.yaml in a namespace. Its pod uses the node's interfaces, so only one can run at a time. */
export function dnsExample(namespace: string) {
  const file = ['-n', namespace, '--filename=examples/dns-only.yaml'];
  const pipeline = ['-n', namespace, 'pipeline/dns'];

  return {
    async apply() {
      await kubectl('apply', ...file);
      await waitFor('condition=Ready', ...file);
    },
    delete: (...options: string[]) => kubectl('delete', ...file, ...options),
    pods: () => DataplanePod.all(namespace, 'edge'),
    status: async () => (await get(...pipeline)).status,
    until: (condition: string) => waitFor(`condition=${condition}`, ...pipeline),
    /** Resolves once the operator has observed the edit. */
    async editFilter(expression: string) {
      const patch = [{ op: 'replace', path: '/spec/stages/0/filter/expression', value: expression }];
      await kubectl('patch', ...pipeline, '--type=json', `--patch=${JSON.stringify(patch)}`);
      const { generation } = (await get(...pipeline)).metadata;
      await waitFor(`jsonpath={.status.observedGeneration}=${generation}`, ...pipeline);
    },
  };
}
