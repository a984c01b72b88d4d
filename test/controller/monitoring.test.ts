import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { PODS } from '../../kube/resources.ts';
import { OperatorMetrics } from '../../operator/metrics.ts';
import { parseListen } from '../../service/http.ts';
import { NAMESPACE, ofKind, render } from '../chart/helm.ts';
import { apiServerIsMissing } from '../support/tools/api-server.ts';
import { startPodAgent } from '../support/run/pod-agent.ts';
import { promtool, scrapeConfigOf, startPrometheus } from '../support/tools/prometheus.ts';
import { useControlPlane } from './support/control-plane.ts';
import { filterStages } from './support/namespace.ts';
import { simulateNodes } from './support/nodes.ts';
import { inClusterEnvironment } from './support/operator-process.ts';
import { podFor, RUNNING } from './support/fakes.ts';

const INTERVAL = '250ms';
/** This name is too long for a label, so the pod's label differs from the EventDevice's name. */
const DEVICE = `edge-${'x'.repeat(70)}`;
const ON = { enabled: true };

const selectorsIn = (query: string) => query.match(/\b(?:up|(?:evpipe|process)_\w+)\b(?:{.*?})?/g);
const matchesIn = (text: string, pattern: RegExp) => text.match(pattern)?.flatMap((each) => each.split(', ')) ?? [];

/**
 * Returns the scrape configs from docs/monitoring.md, under other job names. They drop every series, so that no packet
 * is counted twice.
 */
function plainScrapeConfigs() {
  const [, text] = /```yaml\n(rule_files.*?)```/s.exec(readFileSync('docs/monitoring.md', 'utf8'));
  return parse(text).scrape_configs.map((config) => ({
    ...config,
    job_name: `plain-${config.job_name}`,
    kubernetes_sd_configs: undefined,
    metric_relabel_configs: [{ action: 'drop' }],
  }));
}

/**
 * Starts a real agent that forwards packets in a pod with an app container, and creates resources in every other state.
 */
async function startWorkload(plane) {
  const namespace = await plane.namespace();
  const appContainer = { name: 'app', image: 'app', ports: [{ name: 'metrics', containerPort: 9 }] };
  const interfaces = [
    { name: 'a', vdev: { args: 'net_null0' } },
    { name: 'b', discard: {} },
    { name: 'c', vdev: { args: 'net_null1' } },
  ];
  const podTemplate = { spec: { containers: [appContainer] } };
  await namespace.createDevice({ interfaces, hugepages: { enabled: false }, podTemplate }, DEVICE);
  const web = await namespace.createPipeline('web', { device: DEVICE, stages: filterStages('not tcp') });
  await namespace.createPipeline('wrong', { device: DEVICE, stages: filterStages('tcp and and') });
  await namespace.createPipeline('resting', { device: DEVICE, paused: true, ingress: [{ interface: 'c' }] });
  await namespace.createDevice({}, 'waiting');
  await namespace.createPipeline('later', { device: 'waiting' });
  await namespace.createDevice({ hugepages: { size: '2Mi' } }, 'refused');

  const nodes = await simulateNodes(namespace, DEVICE);
  const daemonSet = await namespace.daemonSet(DEVICE).get();
  const { name } = daemonSet.metadata;
  const env = inClusterEnvironment(await plane.api.kubeconfigFor(namespace.name, name));
  const agent = startPodAgent(['--specs=/dev/null', `--config-map=${namespace.name}/${name}`], env);
  const pod = await namespace.create(PODS, podFor(daemonSet, 'node-a', parseListen(await agent.address()).port));
  await nodes.selectNodes(1);
  return { namespace: namespace.name, web, agent, pod: await pod.patchStatus(RUNNING) };
}

function operatorPod({ spec: { template } }, address: string) {
  template.spec.containers[0].ports[0].containerPort = parseListen(address).port;
  const metadata = { ...template.metadata, namespace: NAMESPACE, name: 'operator-0' };
  return { metadata, spec: { ...template.spec, nodeName: 'node-b' }, status: RUNNING };
}

/** Each selector must match a series, and each label that the query groups or joins by must be on one of those. */
async function expectSelectsWhatExists(prometheus, query: string) {
  const labels = [];
  for (const selector of selectorsIn(query)) {
    const series = () => prometheus.call('series', { 'match[]': selector });
    await expect.poll(series, { message: selector }).not.toEqual([]);
    const present = (await series()).flatMap(Object.keys);
    expect(present, selector).toEqual(expect.arrayContaining(matchesIn(selector, /\w+(?=(=|!=|=~|!~)")/g)));
    labels.push(...present);
  }
  expect(labels, query).toEqual(expect.arrayContaining(matchesIn(query, /(?<=\b(by|on) \().*?(?=\))/g)));
}

/** Fills in the variables as Grafana would, with the values that their own queries offer. */
async function expectDashboardHasData(prometheus, { templating, panels }) {
  const values = { __rate_interval: '1m' };
  const fill = (query: string) => query.replace(/\$(\w+)/g, (_, name) => values[name]);
  for (const { name, query } of templating.list.filter(({ type }) => type === 'query')) {
    const [, selector, label] = /^label_values\((.*), (\w+)\)$/.exec(fill(query));
    const offered = await prometheus.call(`label/${label}/values`, { 'match[]': selector });
    expect(offered, query).not.toEqual([]);
    values[name] = `(${offered.join('|')})`;
  }
  const checks = panels
    .flatMap(({ targets = [] }) => targets)
    .map(async ({ expr, legendFormat = '' }) => {
      await expectSelectsWhatExists(prometheus, fill(expr));
      const labels = Object.fromEntries(
        matchesIn(legendFormat, /(?<={{)\w+/g).map((name) => [name, expect.any(String)]),
      );
      const figure = async () => (await prometheus.query(fill(expr))).find(({ value }) => Number.isFinite(value));
      await expect.poll(figure, { message: expr }).toMatchObject({ labels });
    });
  await Promise.all(checks);
}

test('docs/metrics.md lists every operator metric, and no other', () => {
  const names = new OperatorMetrics(() => undefined).registry.getMetricsAsArray().map(({ name }) => name);
  expect(
    readFileSync('docs/metrics.md', 'utf8')
      .match(/(?<=^\| `)evpipe_operator_\w+/gm)
      .sort(),
  ).toEqual(names.filter((name) => name.startsWith('evpipe_')).sort());
});

describe.skipIf(apiServerIsMissing())('monitoring', () => {
  const plane = useControlPlane();

  test('Prometheus scrapes the running system as the chart asks, and answers every query', async () => {
    const chart = render({ monitoring: { podMonitors: { ...ON, interval: INTERVAL }, rules: ON, dashboard: ON } });
    const [monitored, plain] = [ofKind(chart, 'PodMonitor').map(scrapeConfigOf), plainScrapeConfigs()];
    const { groups } = ofKind(chart, 'PrometheusRule')[0].spec;
    const prometheus = await startPrometheus([...monitored, ...plain], groups);
    const { namespace, web, agent, pod } = await startWorkload(plane);
    prometheus.discover([pod, operatorPod(ofKind(chart, 'Deployment')[0], plane.operator.address)]);
    await web.until('Ready');

    // Both programs follow Prometheus's conventions.
    for (const address of [await agent.address(), plane.operator.address]) {
      const metrics = await (await fetch(`http://${address}/metrics`)).text();
      expect(metrics).toContain('pipeline="web"');
      expect(promtool(['check', 'metrics'], metrics)).toBe('');
    }

    // The PodMonitors and the documented scrape configs find the same two targets, and skip the app container.
    const labelsOf = async (query: string) => (await prometheus.query(query)).map(({ labels }) => labels);
    const node = { namespace, device: DEVICE, node: 'node-a' };
    await expect.poll(() => labelsOf('rate(evpipe_stage_packets_total{stage="pick"}[1m]) > 0')).toMatchObject([node]);
    const { activeTargets } = await prometheus.call('targets');
    const targets = activeTargets.map(({ labels }) => labels).sort((one, other) => one.job.localeCompare(other.job));
    expect(targets).toMatchObject(
      ['', 'plain-'].flatMap((prefix) => [
        { job: `${prefix}evpipe-dataplane`, ...node },
        { job: `${prefix}evpipe-operator`, namespace: NAMESPACE },
      ]),
    );
    expect(plain.map(({ honor_labels }) => honor_labels)).toEqual(monitored.map(({ honor_labels }) => honor_labels));

    // The alerts are about to fire for the two refused resources, under their own namespace.
    await expect
      .poll(() => labelsOf('ALERTS{alertname=~".*NotReady"}'))
      .toMatchObject([
        { alertname: 'EvpipeDeviceNotReady', namespace, device: 'refused' },
        { alertname: 'EvpipePipelineNotReady', namespace, device: DEVICE, pipeline: 'wrong' },
      ]);
    const alerts = groups.flatMap(({ rules }) => rules.map(({ expr }) => expr));
    await Promise.all(alerts.flatMap((expr) => [prometheus.query(expr), expectSelectsWhatExists(prometheus, expr)]));

    await expectDashboardHasData(prometheus, JSON.parse(ofKind(chart, 'ConfigMap')[0].data['evpipe.json']));

    // A deleted Pipeline's series disappear from both programs, which are still up.
    const answering = (join: string) => () => labelsOf(`up{job=~"evpipe.*"} == 1 ${join} on (job) {pipeline="web"}`);
    await expect.poll(answering('and')).toHaveLength(2);
    await web.delete();
    await expect.poll(answering('unless')).toHaveLength(2);
  });
});
