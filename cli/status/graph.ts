/** Draws a graph from top to bottom with a column for each branch, as `git log --graph` does. */

export interface Step {
  id: string;
  /** The ids of the steps that follow. */
  next: string[];
}

/** One row of the drawing. A row either has a step and its mark, or only connects the rows around it. */
export interface Row<Drawn extends Step> {
  lines: string;
  step?: Drawn;
}

/** The id of the step that each column leads to, or undefined for a free column. */
type Columns = (string | undefined)[];

/** Sorts the steps topologically, keeping each branch together. An edge that closes a loop is ignored. */
function sortTopologically<Drawn extends Step>(steps: Drawn[]): Drawn[] {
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

const straight = (columns: Columns): string[] => Array.from(columns, (target) => (target === undefined ? ' ' : '│'));

/** Draws a line from column `own` to the columns `others`, all on its right. It passes under any other column. */
function connect(columns: Columns, own: number, others: number[], [middle, end]: [string, string]): string {
  const last = Math.max(...others);
  const cells = straight(columns).map((cell, column) => {
    if (column < own || column > last) return `${cell} `;
    if (column === last) return `${end} `;
    return `${column === own ? '├' : others.includes(column) ? middle : cell.replace(' ', '─')}─`;
  });
  return cells.join('').trimEnd();
}

function allocateColumn(columns: Columns, from: number, target: string): number {
  let column = from;
  while (columns[column] !== undefined) column++;
  columns[column] = target;
  return column;
}

export function drawGraph<Drawn extends Step>(steps: Drawn[], markOf: (step: Drawn) => string): Row<Drawn>[] {
  const rows: Row<Drawn>[] = [];
  const columns: Columns = [];
  sortTopologically(steps).forEach((step, index, order) => {
    const above = straight(columns).join(' ').trimEnd();
    const [own = allocateColumn(columns, 0, step.id), ...joining] = columns.flatMap((id, column) =>
      id === step.id ? column : [],
    );
    if (joining.length > 0) rows.push({ lines: connect(columns, own, joining, ['┴', '╯']) });
    else if (rows.at(-1)?.step?.next.includes(step.id)) rows.push({ lines: above });
    for (const column of joining) columns[column] = undefined;
    rows.push({ lines: straight(columns).with(own, markOf(step)).join(' ').trimEnd(), step });

    const [first, ...rest] = order.slice(index + 1).flatMap(({ id }) => (step.next.includes(id) ? id : []));
    columns[own] = first;
    const forks = rest.map((id) => allocateColumn(columns, own, id));
    if (forks.length > 0) rows.push({ lines: connect(columns, own, forks, ['┬', '╮']) });
  });
  return rows;
}
