import type { Plan } from '../../dataplane/plan/plan.ts';
import { indent, joinBlocks } from '../terminal.ts';
import { drawPlans, type Box, type Frame } from './diagram.ts';

/** Mermaid reads labels as HTML and Markdown, so all but plain characters become entities. */
function quote(...lines: string[]): string {
  const escape = (line: string): string =>
    line.replace(/[^A-Za-z0-9 ,.:=/()…-]/gu, (character) => `#${character.codePointAt(0) ?? 0};`);
  return `"${lines.map(escape).join('<br/>')}"`;
}

function boxLine({ id, shape, lines }: Box): string {
  return shape === 'interface' ? `${id}([${quote(...lines)}])` : `${id}[${quote(...lines)}]`;
}

function frameLines({ id, title, boxes, frames }: Frame): string[] {
  const inside = ['direction LR', ...boxes.map(boxLine), ...frames.flatMap(frameLines)];
  return [`subgraph ${id}[${quote(title)}]`, ...indent(inside), 'end'];
}

export function planAsMermaid(plans: Plan[]): string {
  const { frames, arrows } = drawPlans(plans);
  const arrowLines = arrows.map(({ from, to, label }) => `${from} -->${label ? `|${quote(label)}|` : ''} ${to}`);
  return joinBlocks([['flowchart LR', ...indent([...frames.flatMap(frameLines), ...arrowLines])]]);
}
