/** Draws a graph from top to bottom, with a lane for each way, as `git log --graph` does. */

export interface Step {
  id: string;
  /** The ids of the steps that follow. */
  next: string[];
}

/** A step's own row has its mark where the step is, and other rows only carry lines. */
export interface Row<Drawn extends Step> {
  lines: string;
  step?: Drawn;
}

/** Where each lane leads. A free one leads nowhere. */
type Lanes = (string | undefined)[];

/** Each step comes after all that lead to it, and a branch stays together. An arrow that closes a loop is left out. */
function inOrder<Drawn extends Step>(steps: Drawn[]): Drawn[] {
  const order: Drawn[] = [];
  const seen = new Set<Drawn>();
  function visit(step: Drawn | undefined): void {
    if (!step || seen.has(step)) return;
    seen.add(step);
    for (const id of step.next.toReversed()) visit(steps.find((other) => other.id === id));
    order.unshift(step);
  }
  const starts = steps.filter(({ id }) => !steps.some(({ next }) => next.includes(id)));
  for (const step of [...starts.toReversed(), ...steps]) visit(step);
  return order;
}

const straight = (lanes: Lanes): string[] => Array.from(lanes, (target) => (target === undefined ? ' ' : '│'));

/** A line from the lane `own` to those of `others`, which all lie to its right. It passes under the rest. */
function connect(lanes: Lanes, own: number, others: number[], [middle, end]: [string, string]): string {
  const last = Math.max(...others);
  const cells = straight(lanes).map((cell, lane) => {
    if (lane < own || lane > last) return `${cell} `;
    if (lane === last) return `${end} `;
    return `${lane === own ? '├' : others.includes(lane) ? middle : cell.replace(' ', '─')}─`;
  });
  return cells.join('').trimEnd();
}

function takeLane(lanes: Lanes, from: number, target: string): number {
  let lane = from;
  while (lanes[lane] !== undefined) lane++;
  lanes[lane] = target;
  return lane;
}

export function drawLanes<Drawn extends Step>(steps: Drawn[], markOf: (step: Drawn) => string): Row<Drawn>[] {
  const rows: Row<Drawn>[] = [];
  const lanes: Lanes = [];
  inOrder(steps).forEach((step, index, order) => {
    const above = straight(lanes).join(' ').trimEnd();
    const [own = takeLane(lanes, 0, step.id), ...joining] = lanes.flatMap((id, lane) => (id === step.id ? lane : []));
    if (joining.length > 0) rows.push({ lines: connect(lanes, own, joining, ['┴', '╯']) });
    else if (rows.at(-1)?.step?.next.includes(step.id)) rows.push({ lines: above });
    for (const lane of joining) lanes[lane] = undefined;
    rows.push({ lines: straight(lanes).with(own, markOf(step)).join(' ').trimEnd(), step });

    const [first, ...rest] = order.slice(index + 1).flatMap(({ id }) => (step.next.includes(id) ? id : []));
    lanes[own] = first;
    const forks = rest.map((id) => takeLane(lanes, own, id));
    if (forks.length > 0) rows.push({ lines: connect(lanes, own, forks, ['┬', '╮']) });
  });
  return rows;
}
