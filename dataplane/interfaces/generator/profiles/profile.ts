import type { TrafficSpec } from '../../../../crds/traffic.ts';

/** What a profile asks one of libevpipe's two transports to send. */
export type Content =
  | { transport: 'udp'; /** Of frames, which repeat in this order. */ sizes: number[] }
  | { transport: 'tcp'; request: Buffer; reply: Buffer };

export interface Profile {
  defaultPort: number;
  /** `smallestFrame` is the size of a datagram that holds nothing but the checker's mark. */
  content: (spec: TrafficSpec, smallestFrame: number) => Content;
}

/** The discard service, which a real host never answers with data. */
export const DISCARD_PORT = 9;
export const DEFAULT_REPLY_BYTES = 1000;

export function filler(bytes: number): Buffer {
  return Buffer.alloc(bytes, 'abcdefghijklmnopqrstuvwxyz\n');
}
