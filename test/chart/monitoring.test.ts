import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { CHART, NAMESPACE, ofKind, render } from './helm.ts';

const read = (file: string) => readFileSync(`${CHART}/${file}`, 'utf8');
const ON = { enabled: true };
const ALL = { podMonitors: ON, rules: ON, dashboard: ON };
const added = (monitoring, values = {}) =>
  render({ ...values, monitoring, crds: { install: false } }).filter(({ kind }) =>
    ['PodMonitor', 'PrometheusRule', 'ConfigMap'].includes(kind),
  );
const alertsOf = ({ groups }) => groups.flatMap(({ rules }) => rules);

test('adds no monitoring objects by default, and ships the alert and dashboard files unchanged when enabled', () => {
  expect(added({})).toEqual([]);

  const objects = added({ ...ALL, labels: { release: 'watcher' } });
  expect(objects.map(({ kind, metadata }) => [kind, metadata.name, metadata.labels.release]).sort()).toEqual([
    ['ConfigMap', 'evpipe-dashboard', undefined],
    ['PodMonitor', 'evpipe-dataplane', 'watcher'],
    ['PodMonitor', 'evpipe-operator', 'watcher'],
    ['PrometheusRule', 'evpipe-alerts', 'watcher'],
  ]);
  expect(ofKind(objects, 'PrometheusRule')[0].spec).toEqual(parse(read('files/alerts.yaml')));
  expect(ofKind(objects, 'ConfigMap')[0]).toMatchObject({
    metadata: { namespace: NAMESPACE, labels: { grafana_dashboard: '1' } },
    data: { 'evpipe.json': read('files/dashboard.json') },
  });
});

test('looks for dataplanes only in watchNamespace', () => {
  const selectors = added({ podMonitors: ON }, { watchNamespace: '123' }).map(({ spec }) => spec.namespaceSelector);
  expect(selectors).toEqual([undefined, { matchNames: ['123'] }]);
});

test('leaves out the alerts that are named, and links the others to where the runbooks are', () => {
  const without = ['EvpipeLinkDown', 'EvpipeOperatorDown', 'EvpipeReconcileFailing', 'EvpipeWatchFailing'];
  const [{ spec }] = added({ rules: { ...ON, without, runbookUrl: 'https://wiki.example/evpipe' } });
  const kept = alertsOf(parse(read('files/alerts.yaml'))).filter(({ alert }) => !without.includes(alert));
  expect(alertsOf(spec).map(({ annotations }) => annotations.runbook_url)).toEqual(
    kept.map(({ alert }) => `https://wiki.example/evpipe#${alert.toLowerCase()}`),
  );
  expect(spec.groups.map(({ name }) => name)).not.toContain('evpipe-operator');
});

test("puts the dashboard where Grafana's sidecar looks", () => {
  const place = { namespace: 'grafana', labels: { board: 'yes' }, annotations: { grafana_folder: 'Network' } };
  const [{ metadata }] = added({ dashboard: { ...ON, ...place } });
  expect(metadata).toMatchObject(place);
  expect(metadata.labels).not.toHaveProperty('grafana_dashboard');
});

test('refuses PodMonitors that its own NetworkPolicy would block', () => {
  const monitors = (networkPolicy) => added({ podMonitors: ON }, { networkPolicy });
  expect(() => monitors(ON)).toThrow('networkPolicy.metricsFrom');
  expect(monitors({ ...ON, metricsFrom: [{ podSelector: {} }] })).toHaveLength(2);
});

test.each([
  [{ rules: { ...ON, without: ['LinkDown'] } }, /no alert "LinkDown"; choose from .*EvpipeLinkDown/],
  [{ rules: { runbookUrl: 'wiki' } }, '/monitoring/rules/runbookUrl'],
  [{ podMonitors: { interval: '30' } }, '/monitoring/podMonitors/interval'],
  [{ podMonitor: ON }, 'podMonitor'],
])('refuses %j', (monitoring, named) => {
  expect(() => added(monitoring)).toThrow(named);
});

test('docs/monitoring.md describes every monitoring value, and no other', () => {
  const values = Object.entries(parse(read('values.yaml')).monitoring).flatMap(([name, value]) =>
    name in ALL ? Object.keys(value).map((member) => `${name}.${member}`) : name,
  );
  const described = readFileSync('docs/monitoring.md', 'utf8').match(/(?<=^\| `monitoring\.)[\w.]+/gm);
  expect(described).toEqual(values);
});
