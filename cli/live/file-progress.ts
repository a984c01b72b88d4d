import { readdirSync, readFileSync, statSync, type Stats } from 'node:fs';

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/**
 * Gives a function that tells which share of a file this process has read, if it has the file open and that is no
 * pipe. The kernel knows, so the packet path need not count.
 */
export function followReading(path: string): (() => number) | undefined {
  const file = statOf(path);
  if (!file?.isFile()) return undefined;
  const descriptor = readdirSync('/proc/self/fd').find((each) => {
    const open = statOf(`/proc/self/fd/${each}`);
    return open?.ino === file.ino && open.dev === file.dev;
  });
  if (descriptor === undefined) return undefined;
  return () => {
    const position = /^pos:\s*(\d+)/.exec(readFileSync(`/proc/self/fdinfo/${descriptor}`, 'utf8'))?.[1];
    return Math.min(1, Number(position) / file.size || 0);
  };
}
