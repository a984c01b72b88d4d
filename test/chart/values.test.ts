import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { CHART, helm, ofKind, render } from './helm.ts';

const readYaml = (path: string) => parse(readFileSync(path, 'utf8'));
const podTemplate = (values) => ofKind(render(values), 'Deployment')[0].spec.template;
const operator = (values) => podTemplate(values).spec.containers[0];

test('passes helm lint', () => {
  expect(helm(['lint', '--strict', '--kube-version=1.31.0', CHART])).toContain('0 chart(s) failed');
});

test("packages under the project's version, and the package renders as the folder does", () => {
  const folder = mkdtempSync(join(tmpdir(), 'evpipe-chart-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const { version } = readYaml('package.json');
  helm(['package', CHART, `--destination=${folder}`]);

  expect(render({}, { chart: join(folder, `evpipe-${version}.tgz`) })).toEqual(render());
  expect(readYaml(`${CHART}/Chart.yaml`).appVersion).toBe(version);
});

test('installs the CRDs of crds/, marked to outlive the release', () => {
  const installed = ofKind(render(), 'CustomResourceDefinition');
  expect(installed.map(({ spec }) => spec)).toEqual(
    ['crds/eventdevices.yaml', 'crds/pipelines.yaml'].map((file) => readYaml(file).spec),
  );
  for (const { metadata } of installed) expect(metadata.annotations['helm.sh/resource-policy']).toBe('keep');
});

test("dataplanes run the operator's image, unless dataplaneImage names another", () => {
  const image = { repository: 'example.test/evpipe', tag: '1.2', pullPolicy: 'Always' };
  expect(operator({ image })).toMatchObject({
    image: 'example.test/evpipe:1.2',
    imagePullPolicy: 'Always',
    args: expect.arrayContaining(['--image=example.test/evpipe:1.2', '--image-pull-policy=Always']),
  });
  expect(operator({ image, dataplaneImage: 'example.test/evpipe:1.1' })).toMatchObject({
    image: 'example.test/evpipe:1.2',
    args: expect.arrayContaining(['--image=example.test/evpipe:1.1']),
  });
});

test('hands watchNamespace and logLevel to the operator', () => {
  expect(operator({}).args.join(' ')).not.toContain('--watch-namespace');
  expect(operator({ watchNamespace: 'edge', logLevel: 'debug' }).args).toEqual(
    expect.arrayContaining(['--watch-namespace=edge', '--log-level=debug']),
  );
});

test("passes pod settings through, but lets no label break the Deployment's selector", () => {
  const spec = {
    imagePullSecrets: [{ name: 'registry' }],
    priorityClassName: 'high',
    nodeSelector: { role: 'infra' },
    tolerations: [{ operator: 'Exists' }],
    affinity: { podAntiAffinity: { preferredDuringSchedulingIgnoredDuringExecution: [] } },
  };
  const podLabels = { team: 'network', 'app.kubernetes.io/name': 'other' };
  expect(podTemplate({ ...spec, podLabels, podAnnotations: { scrape: 'true' } })).toMatchObject({
    metadata: { labels: { team: 'network', 'app.kubernetes.io/name': 'evpipe' }, annotations: { scrape: 'true' } },
    spec,
  });
});

test('makes a NetworkPolicy only when asked, which admits only the named scrapers', () => {
  const policies = (networkPolicy) => ofKind(render({ networkPolicy }), 'NetworkPolicy').map(({ spec }) => spec);
  expect(policies({})).toEqual([]);

  const [closed] = policies({ enabled: true });
  expect(closed).toEqual({
    podSelector: ofKind(render(), 'Deployment')[0].spec.selector,
    policyTypes: ['Ingress', 'Egress'],
    egress: [{ ports: [{ port: 443 }, { port: 6443 }, { port: 9464 }] }],
  });

  const metricsFrom = [{ namespaceSelector: { matchLabels: { name: 'monitoring' } } }];
  expect(policies({ enabled: true, metricsFrom })).toEqual([
    { ...closed, ingress: [{ from: metricsFrom, ports: [{ port: 'metrics' }] }] },
  ]);
});

test("gives a Deployment a name that fits a label, under Helm's longest release name", () => {
  const [{ metadata }] = ofKind(render({}, { release: 'r'.repeat(53) }), 'Deployment');
  expect(metadata.name).toMatch(/^[a-z]([-a-z]{0,61}[a-z])$/);
});

test.each([
  [{ watchNamespaces: 'edge' }, 'watchNamespaces'],
  [{ watchNamespace: 'Not a name' }, '/watchNamespace'],
  [{ image: { pullPolicy: 'always' } }, '/image/pullPolicy'],
  [{ replicas: -1 }, '/replicas'],
  [{ logLevel: 'loud' }, '/logLevel'],
])('refuses %j', (values, named) => {
  expect(() => render(values)).toThrow(named);
});

test('docs/install.md describes every value, and no other', () => {
  const grouped = ['image', 'crds', 'networkPolicy'];
  const values = Object.entries(readYaml(`${CHART}/values.yaml`)).flatMap(([name, value]) =>
    grouped.includes(name) ? Object.keys(value).map((member) => `${name}.${member}`) : name,
  );
  const [section] = /^## Values\n.*?^## /ms.exec(readFileSync('docs/install.md', 'utf8'));
  const firstColumn = [...section.matchAll(/^\| (`[^|]+)/gm)].flatMap(([, cell]) => cell.match(/[\w.]+/g));
  expect(firstColumn.sort()).toEqual(values.sort());
});
