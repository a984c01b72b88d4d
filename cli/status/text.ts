import type { Condition, PipelineStatus } from '../../crds/status.ts';
import { readinessOf } from '../../model/resources.ts';
import { describeInterface } from '../plan/descriptions.ts';
import { counted, formatCount } from '../../service/plural.ts';
import {
  clip,
  wrapWithMark,
  indent,
  joinBlocks,
  printable,
  table,
  type Page,
  type Paint,
  type Style,
} from '../terminal.ts';
import { drawGraph } from './graph.ts';
import type { ResourceSummary, Overview } from './overview.ts';
import type { PipelineStep } from './steps.ts';

type Device = Overview['devices'][number];
type Pipeline = Overview['pipelines'][number];

const STEPS_TO_READY = ['Accepted', 'Programmed', 'Ready'];

/** Red means that the user must act. Yellow means that the problem may clear by itself. */
function notReadyStyle({ conditions }: PipelineStatus): Style {
  return conditions?.some(({ type, status }) => type === 'Stalled' && status === 'True') ? 'red' : 'yellow';
}

function age({ lastTransitionTime }: Condition): string {
  const seconds = Math.max(0, (Date.now() - Date.parse(lastTransitionTime)) / 1000);
  const [unit, length] = Object.entries({ d: 86_400, h: 3600, m: 60 }).find(([, each]) => seconds >= 2 * each) ?? [
    's',
    1,
  ];
  return `${Math.floor(seconds / length)}${unit}`;
}

function headline(kind: string, { namespace, name, status }: ResourceSummary<PipelineStatus>, paint: Paint): string {
  const title = paint('bold', `${kind} ${namespace}/${name}`);
  const ready = readinessOf(status);
  if (!status || !ready) return `${title}  ${paint('yellow', 'not reconciled')}`;
  const state = paint(ready.status === 'True' ? 'green' : notReadyStyle(status), printable(ready.reason));
  return `${title}  ${state}  ${paint('dim', `${ready.status === 'True' ? '' : 'not ready '}for ${age(ready)}`)}`;
}

function conditionLines({ generation, status }: ResourceSummary<PipelineStatus>, { paint, columns }: Page): string[] {
  const ready = readinessOf(status);
  if (!status || !ready) return ['no operator has reconciled this resource: run evpipe doctor'];
  const style = notReadyStyle(status);
  const marks = STEPS_TO_READY.map((type) => {
    const holds = status.conditions?.some((condition) => condition.type === type && condition.status === 'True');
    return holds ? `${paint('green', '✓')} ${type}` : paint(style, `✗ ${type}`);
  });
  const nodes = status.nodes ? [`${status.nodes.ready}/${status.nodes.desired} nodes ready`] : [];
  const warning = (text: string): string[] => wrapWithMark(paint(style, '!'), text, columns);
  const otherNodes = (status.problems ?? []).filter(({ message }) => !ready.message.includes(message));
  return [
    [...marks, ...nodes].join('  '),
    ...(status.observedGeneration < generation
      ? warning(`the operator has not yet observed generation ${generation}`)
      : []),
    ...(ready.status === 'True' ? [] : warning(ready.message)),
    ...otherNodes.flatMap(({ node, reason, message }) => warning(`node ${node}: ${reason}: ${message}`)),
  ];
}

function packetLines({ packets }: PipelineStatus, paint: Paint): string[] {
  if (!packets) return [];
  const counts = (['received', 'transmitted', 'dropped'] as const).map(
    (counter) => `${formatCount(packets[counter])} ${counter}`,
  );
  return [paint('dim', counts.join(', '))];
}

function deviceFacts({ spec, status }: Device): string {
  const { scheduler, memory } = status ?? {};
  const source = memory?.pageSize === undefined ? 'of ordinary memory' : `in ${memory.pageSize} hugepages`;
  const facts = [
    scheduler && `${scheduler.driver} on DPDK ${scheduler.dpdkVersion.replace(/^DPDK /, '')}`,
    spec && counted(spec.workers, 'worker'),
    memory && `${memory.size} ${source}`,
  ];
  return printable(facts.filter(Boolean).join(', '));
}

function deviceLines(device: Device, { paint, columns }: Page): string[] {
  const { spec, status } = device;
  const links = (spec?.interfaces ?? []).map((each) => {
    const { up = 0, down = 0 } = status?.interfaces?.find(({ name }) => name === each.name) ?? {};
    const state = down > 0 ? paint('red', `down on ${down} of ${up + down}`) : up > 0 ? paint('green', 'up') : '-';
    return [`○ ${each.name}`, state, paint('dim', describeInterface(each))];
  });
  const whyDown = (status?.interfaces ?? []).flatMap(({ name, message }) => (message ? `${name}: ${message}` : []));
  const warnings = [...whyDown, ...(status?.warnings ?? [])];
  return [
    deviceFacts(device),
    ...table(links),
    ...warnings.flatMap((text) => wrapWithMark(paint('yellow', '!'), text, columns)),
  ];
}

function graphLines({ steps, generation, status }: Pipeline, { paint, columns }: Page): string[] {
  if (!steps) return ['this version of evpipe cannot parse the spec: upgrade evpipe'];
  const markOf = ({ role }: PipelineStep): string => paint('cyan', role === 'stage' ? '●' : '○');
  const rows = drawGraph(steps, markOf).map(({ lines, step }) =>
    step ? [lines, step.name, step.detail && paint('dim', printable(step.detail))] : [lines, ''],
  );
  const running = status?.acceptedGeneration ?? generation;
  return [
    ...table(rows).map((line) => clip(line, columns)),
    ...(running === generation
      ? []
      : [paint('dim', `this graph shows generation ${generation}, but generation ${running} is running`)]),
  ];
}

export function statusAsText({ devices, pipelines }: Overview, { paint, columns }: Page): string {
  const page = { paint, columns: columns - 2 };
  const block = (kind: string, resource: ResourceSummary<PipelineStatus>, lines: string[]): string[] => [
    headline(kind, resource, paint),
    ...indent([
      ...conditionLines(resource, page),
      ...lines,
      ...(resource.status ? packetLines(resource.status, paint) : []),
    ]),
  ];
  // Each EventDevice is followed by its Pipelines.
  const blocks = [
    ...devices.map((each) => ({
      owner: `${each.namespace} ${each.name}`,
      lines: block('EventDevice', each, deviceLines(each, page)),
    })),
    ...pipelines.map((each) => ({
      owner: `${each.namespace} ${each.device}`,
      lines: block('Pipeline', each, graphLines(each, page)),
    })),
  ];
  return joinBlocks(blocks.sort((one, other) => one.owner.localeCompare(other.owner)).map(({ lines }) => lines));
}
