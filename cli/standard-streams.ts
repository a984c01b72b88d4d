/** The path that stands for standard input or standard output. */
export const STANDARD_STREAM = '-';

export type Access = 'read' | 'write';

export const STREAMS = { read: { descriptor: 0, path: '/dev/stdin' }, write: { descriptor: 1, path: '/dev/stdout' } };

export function isStandardStream(path: string | undefined, access: Access): boolean {
  return path === STANDARD_STREAM || path === STREAMS[access].path;
}
