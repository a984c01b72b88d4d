/** Runs a real Prometheus on loopback, and promtool. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { freePorts } from './api-server.ts';
import { scratchFolder } from '../scratch.ts';

const MISSING = 'did not start; `hack/test` fetches it and runs these tests';

/** Returns promtool's output. If promtool fails, the output is thrown as an error. */
export function promtool(args: string[], input = '') {
  const { error, status, stdout, stderr } = spawnSync('promtool', args, { input, encoding: 'utf8' });
  if (error) throw new Error(`promtool ${MISSING}`, { cause: error });
  if (status !== 0) throw new Error(stdout + stderr);
  return stdout + stderr;
}

/** Imitates Kubernetes service discovery, which Debian's Prometheus lacks: each port of a pod becomes a target. */
function targetsOf({ metadata, spec, status }) {
  const flatten = (prefix: string, entries = {}) =>
    Object.entries(entries).flatMap(([key, value]) => [
      [`pod_${prefix}_${key.replace(/\W/g, '_')}`, value],
      [`pod_${prefix}present_${key.replace(/\W/g, '_')}`, 'true'],
    ]);
  return [...spec.containers, ...(spec.initContainers ?? [])].flatMap((container) =>
    (container.ports ?? []).map((port) => {
      const meta = [
        ['namespace', metadata.namespace],
        ['pod_name', metadata.name],
        ['pod_node_name', spec.nodeName],
        ['pod_phase', status.phase],
        ['pod_container_name', container.name],
        ['pod_container_port_name', port.name],
        ...flatten('label', metadata.labels),
        ...flatten('annotation', metadata.annotations),
      ];
      const labels = Object.fromEntries(meta.map(([name, value]) => [`__meta_kubernetes_${name}`, value]));
      return { targets: [`${status.podIP}:${port.containerPort}`], labels };
    }),
  );
}

/** The scrape config that the Prometheus operator generates from a PodMonitor, without service discovery. */
export function scrapeConfigOf({ metadata, spec }) {
  const [{ port, interval, honorLabels, relabelings }] = spec.podMetricsEndpoints;
  const { any, matchNames = [metadata.namespace] } = spec.namespaceSelector ?? {};
  const meta = (name: string) => [`__meta_kubernetes_${name.replace(/\W/g, '_')}`];
  const keep = (name: string, regex: string) => ({ action: 'keep', source_labels: meta(name), regex });
  const copy = (name: string, target_label: string) => ({ source_labels: meta(name), target_label });
  return {
    job_name: `podMonitor/${metadata.namespace}/${metadata.name}/0`,
    scrape_interval: interval,
    honor_labels: honorLabels,
    relabel_configs: [
      keep('namespace', any ? '.+' : matchNames.join('|')),
      { ...keep('pod_phase', 'Failed|Succeeded'), action: 'drop' },
      ...Object.entries(spec.selector.matchLabels ?? {}).map(([key, value]) => keep(`pod_label_${key}`, value)),
      ...(spec.selector.matchExpressions ?? []).map(({ key, operator }) =>
        keep(`pod_labelpresent_${key}`, { Exists: 'true' }[operator] ?? ''),
      ),
      keep('pod_container_port_name', port),
      copy('namespace', 'namespace'),
      copy('pod_container_name', 'container'),
      copy('pod_name', 'pod'),
      ...relabelings.map(({ sourceLabels, targetLabel, ...rest }) => ({
        ...rest,
        source_labels: sourceLabels,
        target_label: targetLabel,
      })),
    ],
  };
}

/** Every scrape config finds the pods that are given to `discover`. Prometheus is killed when the test ends. */
export async function startPrometheus(scrapeConfigs: object[], groups: object[]) {
  const folder = scratchFolder();
  const file_sd_configs = [{ files: ['targets.json'] }];
  const config = {
    global: { evaluation_interval: '500ms' },
    rule_files: ['rules.json'],
    scrape_configs: scrapeConfigs.map((each) => ({ ...each, file_sd_configs })),
  };
  function write(name: string, content: object) {
    writeFileSync(join(folder, 'new'), JSON.stringify(content));
    renameSync(join(folder, 'new'), join(folder, name));
  }
  write('config.json', config);
  write('rules.json', { groups });

  const address = `127.0.0.1:${(await freePorts(1))[0]}`;
  const flags = [`--config.file=${folder}/config.json`, `--web.listen-address=${address}`, '--log.level=error'];
  const child = spawn('prometheus', flags, { cwd: folder, stdio: ['ignore', 'ignore', 'inherit'] });
  await once(child, 'spawn').catch((cause) => Promise.reject(new Error(`prometheus ${MISSING}`, { cause })));
  const ended = once(child, 'exit');
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await ended;
  });

  async function call(path: string, parameters = {}) {
    const response = await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`);
    const { data, error } = await response.json();
    if (!response.ok) throw new Error(`${JSON.stringify(parameters)}: ${error}`);
    return data;
  }

  return {
    call,
    discover: (pods: object[]) => write('targets.json', pods.flatMap(targetsOf)),
    /** The labels and value of each series that the expression gives now. */
    query: async (query: string) =>
      (await call('query', { query })).result.map(({ metric, value }) => ({ labels: metric, value: Number(value[1]) })),
  };
}
