/** What the generator sends for each value of `profile`. */
import type { TrafficSpec } from '../../../crds/traffic.ts';

/** The input for one of the two transports in C. For UDP, the frame sizes repeat in the order given. */
export type Content = { transport: 'udp'; sizes: number[] } | { transport: 'tcp'; request: Buffer; reply: Buffer };

interface Profile {
  defaultPort: number;
  /** `minFrameSize` is the size of a UDP frame whose payload is only the checker's mark. */
  content: (spec: TrafficSpec, minFrameSize: number) => Content;
}

/** The port of the discard service, from which a real host never answers with data. */
const DISCARD_PORT = 9;
const DEFAULT_FRAME_SIZE = 64;
const DEFAULT_TCP_REQUEST_BYTES = 100;
const DEFAULT_REPLY_BYTES = 1000;

/** With their CRC, these frames are 64, 594 and 1518 bytes on the wire. */
const [SMALL, MEDIUM, LARGE] = [60, 590, 1514];
/** The simple Internet mix, in the ratio 7:4:1. */
const IMIX = [SMALL, MEDIUM, SMALL, SMALL, MEDIUM, SMALL, LARGE, SMALL, MEDIUM, SMALL, SMALL, MEDIUM];

const HTTP_REQUEST_HEADERS = ['Host: evpipe.test', 'User-Agent: evpipe'];

function filler(bytes: number): Buffer {
  return Buffer.alloc(bytes, 'abcdefghijklmnopqrstuvwxyz\n');
}

function httpMessage(head: string[], bodyBytes?: number): Buffer {
  const bodyHeaders = bodyBytes === undefined ? [] : ['Content-Type: text/plain', `Content-Length: ${bodyBytes}`];
  return Buffer.concat([Buffer.from([...head, ...bodyHeaders, '', ''].join('\r\n')), filler(bodyBytes ?? 0)]);
}

export const profiles: Record<TrafficSpec['profile'], Profile> = {
  udp: {
    defaultPort: DISCARD_PORT,
    content: ({ size }, minFrameSize) => ({
      transport: 'udp',
      sizes: [size ?? Math.max(DEFAULT_FRAME_SIZE, minFrameSize)],
    }),
  },
  imix: {
    defaultPort: DISCARD_PORT,
    content: (_, minFrameSize) => ({ transport: 'udp', sizes: IMIX.map((size) => Math.max(size, minFrameSize)) }),
  },
  tcp: {
    defaultPort: DISCARD_PORT,
    content: ({ requestBytes = DEFAULT_TCP_REQUEST_BYTES, replyBytes = DEFAULT_REPLY_BYTES }) => ({
      transport: 'tcp',
      request: filler(requestBytes),
      reply: filler(replyBytes),
    }),
  },
  http: {
    defaultPort: 80,
    content: ({ requestBytes = 0, replyBytes = DEFAULT_REPLY_BYTES }) => ({
      transport: 'tcp',
      request:
        requestBytes > 0
          ? httpMessage(['POST / HTTP/1.1', ...HTTP_REQUEST_HEADERS], requestBytes)
          : httpMessage(['GET / HTTP/1.1', ...HTTP_REQUEST_HEADERS]),
      reply: httpMessage(['HTTP/1.1 200 OK', 'Server: evpipe'], replyBytes),
    }),
  },
};
