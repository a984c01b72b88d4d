import { formatBytes, toBytes } from '../../crds/units.ts';
import { schedulerOf } from '../../dataplane/plan/kinds/index.ts';
import type { DevicePlan, Edge, Hop, IngressPlan, MemoryPlan, PipelinePlan, Plan } from '../../dataplane/plan/plan.ts';
import { receiversOf } from '../../dataplane/plan/rx-workers.ts';
import { counted, formatCount } from '../../service/plural.ts';
import { indent, joinBlocks, printable, table, type Paint } from '../terminal.ts';
import { describeInterface, describeNumbered, describeQueues, describeStage } from './descriptions.ts';

type Row = string[];

/** Rows that share one label, which stands beside the first. */
function labelled(label: string, lines: string[]): Row[] {
  return lines.map((line, index) => [index === 0 ? label : '', line]);
}

function noteLines(notes: string[], paint: Paint): string[] {
  return notes.map((note) => paint('yellow', `note: ${printable(note)}`));
}

function memoryLines({ hugepages, pageSize, bytes, packetBuffers, tableBytes, parts }: MemoryPlan): string[] {
  const source = hugepages
    ? `in ${counted(bytes / toBytes(pageSize), 'hugepage')} of ${pageSize}`
    : 'of ordinary memory';
  return [
    `${formatBytes(bytes)} ${source}, with room for ${counted(packetBuffers, 'packet')}`,
    parts.map((part) => `${part.name} ${formatBytes(part.bytes)}`).join(', '),
    `up to ${formatBytes(tableBytes)} of ordinary memory for stages' tables`,
  ];
}

function tuningLines({ driver, tuning }: DevicePlan): string[] {
  const { limits } = schedulerOf({ driver });
  // A limit of 0 says that the driver has no such setting.
  const counts = (...fields: (keyof typeof limits & keyof typeof tuning)[]): string =>
    fields.flatMap((field) => (limits[field] > 0 ? `${field} ${tuning[field]}` : [])).join(', ');
  const onOrOff = (on: boolean): string => (on ? 'on' : 'off');
  return [
    [
      ...(['runToCompletion', 'fuse', 'vectors'] as const).map((field) => `${field} ${onOrOff(tuning[field])}`),
      `rxAdapter ${tuning.rxAdapter}`,
      `drainTimeout ${tuning.drainTimeoutMs}ms`,
    ].join(', '),
    counts('eventLimit', 'dequeueDepth', 'enqueueDepth', 'flowsPerQueue', 'reorderWindow'),
  ];
}

function interfaceLines({ interfaces, interfaceTraits }: DevicePlan): string[] {
  return table(
    interfaces.flatMap((spec) => {
      const queues = interfaceTraits[spec.name]?.queues;
      return labelled(spec.name, [describeInterface(spec), ...(queues ? [describeQueues(queues)] : [])]);
    }),
  );
}

function deviceBlock(device: DevicePlan, paint: Paint): string[] {
  const mode = device.distributorMode ? ` in ${device.distributorMode} mode` : '';
  const idle = device.idle === 'spin' ? 'spinning' : `sleeping up to ${device.tuning.dequeueTimeoutMicroseconds}us`;
  const spare = device.cpus > device.threads ? ' and a spare one' : '';
  const rows = [
    ['scheduler', schedulerOf(device).title + mode],
    ['workers', `${device.workers}, on ${counted(device.threads, 'CPU')}${spare}, ${idle} when idle`],
    ...labelled('memory', memoryLines(device.memory)),
    ...labelled('tuning', tuningLines(device)),
    ...labelled('interfaces', interfaceLines(device)),
  ];
  return [paint('bold', `EventDevice ${device.name}`), ...indent([...table(rows), ...noteLines(device.notes, paint)])];
}

function ingressRows(
  { interface: name, match, priority, weight, overflow, backlog }: IngressPlan,
  device: DevicePlan,
): Row[] {
  const workers = device.workers > 1 ? `received by ${describeNumbered('worker', receiversOf(device, [name]))}, ` : '';
  return labelled(`from ${name}`, [
    `${workers}priority ${priority}, weight ${weight}, overflow ${overflow}, backlog of ${counted(backlog, 'buffer')}`,
    ...(match ? [`match: ${printable(match.expression)}`] : []),
  ]);
}

function describeEdge(edge: Edge, hops: Hop[]): string {
  if ('interface' in edge) return edge.interface;
  return `queue ${hops[edge.hop]?.queue ?? ''}${edge.priority === undefined ? '' : ` at priority ${edge.priority}`}`;
}

/** Packets go on to the hop below, unless a row says otherwise. */
function nextRows({ next }: Hop, index: number, hops: Hop[]): Row[] {
  return !next || ('hop' in next && next.hop === index + 1) ? [] : [[`to ${describeEdge(next, hops)}`, '']];
}

function hopRows(hop: Hop, { hops, vectorSize }: PipelinePlan, paint: Paint): Row[] {
  const facts = [
    paint('bold', hop.schedule),
    hop.threads
      ? `${counted(hop.threads, 'thread')} of its own`
      : describeNumbered('worker', hop.workers) + (hop.singleLink ? ' (single link)' : ''),
    `priority ${hop.priority}`,
    ...(hop.buckets > 1 ? [`${formatCount(hop.buckets)} flow buckets by ${hop.flowKey}`] : []),
    ...(hop.timerMs > 0 ? [`a timer every ${hop.timerMs}ms`] : []),
    ...(hop.splitsVectors && vectorSize > 1 ? ['splits vectors for the next hop'] : []),
  ];
  const stages = table(
    hop.stages.flatMap((stage) => [
      [paint('green', stage.name), describeStage(stage)],
      ...(stage.tableBytes > 0 ? [['', `takes ${formatBytes(stage.tableBytes)} of tableMemory`]] : []),
      ...(stage.buffers && !stage.copiesTo ? [['', `holds up to ${counted(stage.buffers, 'buffer')}`]] : []),
      ...(stage.exits.length > 0
        ? [['', `sends to ${stage.exits.map((edge) => describeEdge(edge, hops)).join(', ')}`]]
        : []),
    ]),
  );
  const fused =
    hop.stages.length > 1 ? [`fused: these ${hop.stages.length} stages share one trip through the scheduler`] : [];
  return labelled(`queue ${hop.queue}`, [
    facts.join(', '),
    ...indent([...stages, ...fused.map((line) => paint('dim', line)), ...noteLines(hop.notes, paint)]),
  ]);
}

function pipelineBlock(pipeline: PipelinePlan, device: DevicePlan, paint: Paint): string[] {
  const { name, paused, ingress, hops, window, vectorSize, notes } = pipeline;
  const stageCount = hops.reduce((sum, hop) => sum + hop.stages.length, 0);
  const facts = [
    ...(paused ? ['paused'] : []),
    `${counted(stageCount, 'stage')} in ${counted(hops.length, 'hop')}`,
    `up to ${counted(window, 'buffer')} in flight and ${counted(vectorSize, 'packet')} in one event`,
  ];
  const path =
    pipeline.whyScheduled === undefined
      ? 'packets run to completion, and use the event queues below only while their worker needs help'
      : `all packets go through the scheduler, because ${pipeline.whyScheduled}`;
  const rows = [
    ...ingress.flatMap((entry) => ingressRows(entry, device)),
    ...labelled('path', [path, ...(pipeline.hasOneTxQueue ? ['they leave on one Tx queue of each interface'] : [])]),
    ...hops.flatMap((hop, index) => [...hopRows(hop, pipeline, paint), ...nextRows(hop, index, hops)]),
  ];
  return [
    `${paint('bold', `Pipeline ${name}`)}: ${facts.join(', ')}`,
    ...indent([...table(rows), ...noteLines(notes, paint)]),
  ];
}

function linksBlock({ device, ports }: Plan, paint: Paint): string[] {
  if (!schedulerOf(device).hasPorts) return [];
  const rows = ports.map(({ port, owner, linkedQueues }) => [
    `port ${port}`,
    owner,
    linkedQueues.length > 0 ? describeNumbered('queue', linkedQueues) : 'no queue',
  ]);
  return [paint('bold', 'Links'), ...indent(table(rows))];
}

export function planAsText(plans: Plan[], paint: Paint): string {
  return joinBlocks(
    plans.flatMap((plan) => [
      deviceBlock(plan.device, paint),
      ...plan.pipelines.map((pipeline) => pipelineBlock(pipeline, plan.device, paint)),
      plan.pipelines.length > 0 ? linksBlock(plan, paint) : ['No Pipeline attaches to it.'],
    ]),
  );
}
