import type { Report } from '../../crds/report.ts';
import { schedulerOf } from '../../dataplane/plan/kinds/index.ts';
import type { DevicePlan, PipelinePlan, Plan } from '../../dataplane/plan/plan.ts';
import { bar, percent, sum } from '../bars.ts';
import { describeInterface, describeStage } from '../plan/descriptions.ts';
import { counted, formatCount } from '../../service/plural.ts';
import { indent, joinBlocks, printable, table, type Paint } from '../terminal.ts';
import { generatorBlocks } from './generator-report.ts';
import { stageReportLines } from './stage-report.ts';

type PipelineReport = Report['pipelines'][string];

/** One row of a Pipeline's table. */
interface Step {
  label: string;
  packets: number;
  detail: string;
  isDrop?: true;
}

/** Lists the steps in order, each followed by its drops. Drops of a stage that an edit has removed come last. */
function steps(
  { received, created, consumed = 0, transmitted, dropped, stages }: PipelineReport,
  plan: PipelinePlan,
): Step[] {
  const planned = plan.hops.flatMap((hop) => hop.stages);
  const drops = Object.entries(dropped).map(([key, packets]) => ({
    place: key.slice(0, key.indexOf('/')),
    step: { label: '  dropped', packets, detail: key, isDrop: true } satisfies Step,
  }));
  const take = (place: string): Step[] => {
    const index = drops.findIndex((drop) => drop.place === place);
    return index < 0 ? [] : [...drops.splice(index, 1).map(({ step }) => step), ...take(place)];
  };
  return [
    { label: 'received', packets: received, detail: `from ${plan.ingress.map((entry) => entry.interface).join(', ')}` },
    ...(created > 0 ? [{ label: 'created', packets: created, detail: 'by stages' }] : []),
    ...take('ingress'),
    ...planned.flatMap((stage) => [
      { label: stage.name, packets: stages[stage.name]?.packets ?? 0, detail: describeStage(stage) },
      ...take(stage.name),
    ]),
    ...drops.map(({ step }) => step),
    ...(consumed > 0 ? [{ label: 'consumed', packets: consumed, detail: 'by stages' }] : []),
    {
      label: 'transmitted',
      packets: transmitted,
      detail: `to ${[...new Set([...plan.egress, ...planned.flatMap(({ copiesTo }) => copiesTo ?? [])])].join(', ')}`,
    },
  ];
}

function pipelineBlock(counts: PipelineReport, plan: PipelinePlan, paint: Paint): string[] {
  const whole = counts.received + counts.created;
  const rows = steps(counts, plan).map(({ label, packets, detail, isDrop }) => [
    label,
    formatCount(packets),
    percent(packets, whole),
    bar(packets, whole, isDrop ? 'red' : 'green', paint),
    printable(detail),
  ]);
  return [
    paint('bold', `Pipeline ${plan.name}${plan.paused ? ' (paused)' : ''}`),
    ...indent([...table(rows, [1, 2]), ...stageReportLines(counts.stages, paint)]),
  ];
}

function interfacesBlock({ interfaces }: Report, device: DevicePlan, paint: Paint): string[] {
  const rows = device.interfaces.flatMap((spec) => {
    const { received = 0, transmitted = 0, dropped = {} } = interfaces[spec.name] ?? {};
    return [
      [`  ${spec.name}`, formatCount(received), formatCount(transmitted), describeInterface(spec)],
      ...Object.entries(dropped).map(([reason, packets]) => ['    dropped', formatCount(packets), '', reason]),
    ];
  });
  return table([[paint('bold', 'Interfaces'), paint('dim', 'received'), paint('dim', 'transmitted')], ...rows], [1, 2]);
}

function workersBlock({ workers }: Report, { device, pipelines }: Plan, paint: Paint): string[] {
  const whole = sum(workers.map(({ packets }) => packets));
  const rows = workers.map(({ packets }, worker) => [
    `worker ${worker}`,
    formatCount(packets),
    percent(packets, whole),
    bar(packets, whole, 'green', paint),
  ]);
  const caveat = pipelines.some(({ hops }) => hops.length > 1) ? ', counting a packet once in each hop' : '';
  return [`${paint('bold', 'Workers')} on ${schedulerOf(device).title}${caveat}`, ...indent(table(rows, [1, 2]))];
}

function summary({ seconds, pipelines, interfaces }: Report, paint: Paint): string {
  const interfaceCounts = Object.values(interfaces);
  const received = sum(interfaceCounts.map((counts) => counts.received));
  if (received === 0) return paint('bold', 'No packet was received.');
  const transmitted = sum(interfaceCounts.map((counts) => counts.transmitted));
  const dropped = sum(
    [...interfaceCounts, ...Object.values(pipelines)].flatMap((counts) => Object.values(counts.dropped)),
  );
  const time = seconds < 1 ? `${(seconds * 1000).toFixed(1)} ms` : `${seconds.toFixed(2)} s`;
  const rate = seconds > 0 ? ` (${formatCount(Number((received / seconds).toPrecision(3)))} a second)` : '';
  const totals = `${formatCount(transmitted)} transmitted, ${formatCount(dropped)} dropped`;
  return paint('bold', `${counted(received, 'packet')} in ${time}${rate}: ${totals}.`);
}

export function reportAsText(report: Report, plan: Plan, paint: Paint): string {
  return joinBlocks([
    ...plan.pipelines.map((pipeline) => {
      const counts = report.pipelines[pipeline.name];
      return counts ? pipelineBlock(counts, pipeline, paint) : [];
    }),
    interfacesBlock(report, plan.device, paint),
    ...generatorBlocks(report, paint),
    workersBlock(report, plan, paint),
    [summary(report, paint)],
  ]);
}
