import { spawnSync } from 'node:child_process';
import { parseAllDocuments } from 'yaml';

export const CHART = 'charts/evpipe';
export const NAMESPACE = 'operators';

/** Returns Helm's standard output. If Helm fails, throws an error with all of its output. */
export function helm(args: string[], input = ''): string {
  const { error, status, stdout, stderr } = spawnSync('helm', args, { input, encoding: 'utf8' });
  if (error) throw new Error('helm did not start; `hack/test chart` builds it and runs these tests', { cause: error });
  if (status !== 0) throw new Error(stdout + stderr);
  return stdout;
}

/** The objects that `helm install` would create. */
export function render(values = {}, { release = 'evpipe', chart = CHART } = {}) {
  const args = ['template', release, chart, `--namespace=${NAMESPACE}`, '--kube-version=1.31.0', '--values=-'];
  return parseAllDocuments(helm(args, JSON.stringify(values))).flatMap((document) => document.toJS() ?? []);
}

export const ofKind = (objects, kind: string) => objects.filter((object) => object.kind === kind);
