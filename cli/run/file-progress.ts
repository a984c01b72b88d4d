import { readdirSync, readFileSync, statSync, type Stats } from 'node:fs';

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/**
 * Returns a function that gives the fraction of a file that this process has read, or undefined if the path is not an
 * open regular file. The offset comes from /proc, so the packet path does not have to count bytes.
 */
export function trackReadProgress(path: string): (() => number) | undefined {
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
