import type { Dataplane } from '../../dataplane/agent/runtime/dataplane.ts';
import { pause } from '../../service/timing.ts';
import { percent, progressBar } from '../bars.ts';
import { isStandardStream } from '../standard-streams.ts';
import { paintFor, printable, table } from '../terminal.ts';
import { trackReadProgress } from './file-progress.ts';
import { ratesBetween, type Reading } from '../live/rates.ts';
import type { TerminalDisplay } from '../live/terminal-display.ts';
import { LiveView } from '../live/view.ts';

interface Timing {
  /** The reading taken when the run began. */
  first: Reading;
  everyMs: number;
  durationMs?: number;
}

/** An input file or a time limit. The run's progress is measured against each one. */
interface Task {
  label: string;
  /** Returns the fraction that is complete, from 0 to 1. */
  done: () => number;
}

function clock(ms: number): string {
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, '0')}`;
}

function tasksOf({ interfaces }: Dataplane, { first, durationMs }: Timing): Task[] {
  const captures = [...interfaces.values()].flatMap(({ spec: { name }, traits: { isFinite, files } }) => {
    const [file] = files?.read ?? [];
    const path = isStandardStream(file, 'read') ? '/dev/stdin' : file;
    const done = isFinite && path !== undefined ? trackReadProgress(path) : undefined;
    return done ? [{ label: printable(`${name} reads ${path ?? ''}`), done }] : [];
  });
  if (durationMs === undefined) return captures;
  return [...captures, { label: '--duration', done: () => Math.min(1, (performance.now() - first.at) / durationMs) }];
}

/** Draws the tables of `evpipe top` and the run's progress, until `signal` aborts. */
export async function runLiveDisplay(
  dataplane: Dataplane,
  display: TerminalDisplay,
  timing: Timing,
  signal: AbortSignal,
): Promise<void> {
  const paint = paintFor(process.stderr);
  const view = new LiveView(paint);
  const tasks = tasksOf(dataplane, timing);
  try {
    for (let before = timing.first; !signal.aborted;) {
      const now = { report: dataplane.report(), at: performance.now() };
      const { pipelines, interfaces, workers } = ratesBetween(before, now);
      const elapsed = now.at - timing.first.at;
      const progress = tasks.map(({ label, done }) => {
        const share = done();
        const left = share > 0 ? `${clock(elapsed / share - elapsed)} left` : '';
        return [progressBar(share, paint), percent(share, 1).padStart(5), left, label];
      });
      const footer = [...table(progress), paint('dim', `${clock(elapsed)}  Ctrl-C drains and exits`)];
      display.draw([view.pipelines(pipelines), view.interfaces(interfaces), view.workers(workers), footer]);
      before = now;
      await pause(timing.everyMs, signal);
    }
  } finally {
    display.draw([]);
  }
}
