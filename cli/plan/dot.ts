import type { Plan } from '../../dataplane/plan/plan.ts';
import { indent, joinBlocks } from '../terminal.ts';
import { drawPlans, type Box, type Frame } from './diagram.ts';

/** Graphviz expands backslash sequences and HTML entities in labels. */
function quote(...lines: string[]): string {
  return `"${lines.map((line) => line.replace(/["\\]/g, '\\$&').replaceAll('&', '&amp;')).join('\\n')}"`;
}

function boxLine({ id, shape, lines }: Box): string {
  return `${id} [label=${quote(...lines)}${shape === 'interface' ? ', style=rounded' : ''}];`;
}

function frameLines({ id, title, boxes, frames }: Frame): string[] {
  const inside = [`label=${quote(title)};`, ...boxes.map(boxLine), ...frames.flatMap(frameLines)];
  return [`subgraph cluster_${id} {`, ...indent(inside), '}'];
}

export function planAsDot(plans: Plan[]): string {
  const { frames, arrows } = drawPlans(plans);
  const arrowLines = arrows.map(({ from, to, label }) => `${from} -> ${to}${label ? ` [label=${quote(label)}]` : ''};`);
  const inside = ['rankdir=LR;', 'node [shape=box];', ...frames.flatMap(frameLines), ...arrowLines];
  return joinBlocks([['digraph evpipe {', ...indent(inside), '}']]);
}
