import type { Hop, Plan, Edge } from '../../dataplane/plan/plan.ts';
import { printable } from '../terminal.ts';
import { describeInterface, describeNumbered, describeStage } from './descriptions.ts';

const MAX_LINE_LENGTH = 60;

/** Ids are made of numbers, so that users' names appear only in labels, which each format escapes. */
export interface Box {
  id: string;
  shape: 'interface' | 'hop';
  lines: string[];
}

export interface Frame {
  id: string;
  title: string;
  boxes: Box[];
  frames: Frame[];
}

export interface Arrow {
  from: string;
  to: string;
  label?: string;
}

export interface Diagram {
  frames: Frame[];
  arrows: Arrow[];
}

function shorten(text: string): string {
  return text.length > MAX_LINE_LENGTH ? `${text.slice(0, MAX_LINE_LENGTH - 1)}…` : text;
}

function hopLines({ queue, schedule, workers, stages }: Hop): string[] {
  return [
    `queue ${queue}: ${schedule}, ${describeNumbered('worker', workers)}`,
    ...stages.map((stage) => `${stage.name} (${shorten(describeStage(stage))})`),
  ];
}

function edgesOf({ stages, next }: Hop): { edge: Edge; label?: string }[] {
  return [
    ...stages.flatMap(({ name, exits, copiesTo }) => [
      ...exits.map((edge) => ({ edge, label: name })),
      ...(copiesTo === undefined ? [] : [{ edge: { interface: copiesTo }, label: `${name}: copies` }]),
    ]),
    ...(next ? [{ edge: next }] : []),
  ];
}

function drawDevice({ device, pipelines }: Plan, id: string): Diagram {
  const interfaceId = (name: string): string => `${id}i${device.interfaces.findIndex((spec) => spec.name === name)}`;
  const hopId = ({ queue }: Hop): string => `${id}q${queue}`;

  const boxes = device.interfaces.map((spec): Box => ({
    id: interfaceId(spec.name),
    shape: 'interface',
    lines: [spec.name, shorten(describeInterface(spec))],
  }));
  const frames = pipelines.map(({ name, paused, hops }, index): Frame => ({
    id: `${id}p${index}`,
    title: `Pipeline ${name}${paused ? ' (paused)' : ''}`,
    boxes: hops.map((hop) => ({ id: hopId(hop), shape: 'hop', lines: hopLines(hop) })),
    frames: [],
  }));
  const arrows = pipelines.flatMap(({ ingress, hops }): Arrow[] => {
    const targetId = (edge: Edge): string =>
      'hop' in edge
        ? hops
            .slice(edge.hop, edge.hop + 1)
            .map(hopId)
            .join()
        : interfaceId(edge.interface);
    return [
      ...ingress.map((entry) => ({
        from: interfaceId(entry.interface),
        to: targetId({ hop: 0 }),
        label: entry.match && shorten(printable(entry.match.expression)),
      })),
      ...hops.flatMap((hop) =>
        edgesOf(hop).map(({ edge, label }) => ({ from: hopId(hop), to: targetId(edge), label })),
      ),
    ];
  });
  return { frames: [{ id, title: `EventDevice ${device.name}`, boxes, frames }], arrows };
}

/** Builds the graph of packet paths between interfaces, independent of the output format. */
export function drawPlans(plans: Plan[]): Diagram {
  const devices = plans.map((plan, index) => drawDevice(plan, `d${index}`));
  return { frames: devices.flatMap(({ frames }) => frames), arrows: devices.flatMap(({ arrows }) => arrows) };
}
