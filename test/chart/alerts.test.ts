import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { scratchFolder } from '../support/scratch.ts';
import { promtool } from '../support/tools/prometheus.ts';
import { CASES, HEALTHY } from './alert-cases.ts';
import { CHART } from './helm.ts';

const FILE = resolve(CHART, 'files/alerts.yaml');
const rules = parse(readFileSync(FILE, 'utf8')).groups.flatMap((group) => group.rules);
const names = rules.map(({ alert }) => alert);

/**
 * Builds the alert that Prometheus should send. If an annotation uses a label that the alert lacks, the text contains
 * "undefined" and the test fails.
 */
function notification(alert: string, { labels, value }) {
  const rule = rules.find((each) => each.alert === alert);
  const fill = (text: string) =>
    text.replace(/{{ \$labels\.(\w+) }}/g, (_, name) => labels[name]).replace(/{{ \$value.*?}}/, value);
  const annotations = Object.entries(rule.annotations).map(([name, text]) => [name, fill(text)]);
  return { exp_labels: { ...labels, ...rule.labels }, exp_annotations: Object.fromEntries(annotations) };
}

/** During each case's hour only the expected alert may fire, and it must not fire early. */
function unitTest(alertname: string, name: string, series: object, firing?) {
  const at = (minute: number, exp_alerts: object[]) => ({ eval_time: `${minute}m`, alertname, exp_alerts });
  return {
    name: `${alertname}: ${name}`,
    interval: '1m',
    input_series: Object.entries({ ...HEALTHY, ...series }).map(([series, values]) => ({ series, values })),
    alert_rule_test: firing ? [at(firing.minute - 1, []), at(firing.minute, [notification(alertname, firing)])] : [],
    promql_expr_test: [
      {
        expr: 'group by (alertname) (count_over_time(ALERTS{alertstate="firing"}[1h]))',
        eval_time: '1h',
        exp_samples: firing ? [{ labels: `{alertname="${alertname}"}`, value: 1 }] : [],
      },
    ],
  };
}

test('promtool accepts the rule file', () => {
  expect(promtool(['check', 'rules', '--lint-fatal', FILE])).toContain(`SUCCESS: ${names.length} rules`);
});

test.each(names)('%s fires when it should, and only then', (alert) => {
  const { fires, quiet } = CASES[alert];
  expect(Math.min(Object.keys(fires).length, Object.keys(quiet).length)).toBeGreaterThan(0);
  const tests = [
    ...Object.entries(fires).map(([name, { series, ...firing }]) => unitTest(alert, name, series, firing)),
    ...Object.entries(quiet).map(([name, series]) => unitTest(alert, name, series)),
  ];
  const file = join(scratchFolder(), 'tests.yaml');
  writeFileSync(file, stringify({ rule_files: [FILE], tests }));
  expect(promtool(['test', 'rules', file])).toContain('SUCCESS');
});

test('each alert names its runbook, which gives its severity, and docs/alerts.md has no other', () => {
  const runbooks = [...readFileSync('docs/alerts.md', 'utf8').matchAll(/^### (\w+)\n\n\*\*(\w+)/gm)];
  expect(rules.map(({ alert, labels, annotations }) => [alert, labels.severity, annotations.runbook_url])).toEqual(
    runbooks.map(([, name, severity]) => [name, severity.toLowerCase(), `docs/alerts.md#${name.toLowerCase()}`]),
  );
});
