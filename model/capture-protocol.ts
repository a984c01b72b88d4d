/**
 * The protocol between `evpipe capture` and an agent. The client sends a request as a line of JSON, and ends its
 * side of the stream to stop. The agent answers in frames: a kind, a length and that many bytes.
 */
import { z } from 'zod';
import { filterExpression, localName, resourceName } from '../crds/fields.ts';

/** The socket's name in the pod's $RUNTIME_DIRECTORY. */
export const CAPTURE_SOCKET = 'capture.sock';
export const CAPTURE_LIMITS = { count: 1e12, durationMs: 24 * 3_600_000, snapLength: 262_144 };
/** One protocol frame can hold the longest pcap record. */
export const MAX_FRAME_BYTES = 2 * CAPTURE_LIMITS.snapLength;

const KINDS = { records: 0, notice: 1 };
const HEADER_BYTES = 5;

export const captureRequest = z.strictObject({
  pipeline: resourceName,
  /** If absent, the capture is taken at the Pipeline's first stage. */
  stage: localName.optional(),
  filter: filterExpression.optional(),
  count: z.int().min(1).max(CAPTURE_LIMITS.count),
  durationMs: z.number().positive().max(CAPTURE_LIMITS.durationMs),
  snapLength: z.int().min(1).max(CAPTURE_LIMITS.snapLength),
});

const counts = { captured: z.number(), missed: z.number() };

const notice = z.discriminatedUnion('event', [
  z.object({ event: z.literal('refused'), message: z.string() }),
  z.object({ event: z.literal('started'), stage: z.string() }),
  z.object({ event: z.literal('progress'), ...counts }),
  z.object({
    event: z.literal('ended'),
    reason: z.enum(['count', 'duration', 'stopped', 'graphChanged', 'agentStopped']),
    ...counts,
  }),
]);

export type CaptureRequest = z.output<typeof captureRequest>;
export type Notice = z.output<typeof notice>;
export type Ending = Extract<Notice, { event: 'ended' }>;

/** A Buffer holds whole pcap records, little-endian and with nanosecond timestamps. */
export function encodeFrame(content: Buffer | Notice): Buffer {
  const [kind, body] = Buffer.isBuffer(content)
    ? [KINDS.records, content]
    : [KINDS.notice, Buffer.from(JSON.stringify(content))];
  const header = Buffer.alloc(HEADER_BYTES, kind);
  header.writeUInt32LE(body.length, 1);
  return Buffer.concat([header, body]);
}

/** A frame that is cut off at the end is left out. */
export async function* decodeFrames(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer | Notice> {
  let held = Buffer.alloc(0);
  for await (const chunk of chunks) {
    held = Buffer.concat([held, chunk]);
    while (held.length >= HEADER_BYTES) {
      const end = HEADER_BYTES + held.readUInt32LE(1);
      if (end > HEADER_BYTES + MAX_FRAME_BYTES) throw new Error("the answer is not an evpipe agent's");
      if (held.length < end) break;
      const body = held.subarray(HEADER_BYTES, end);
      yield held[0] === KINDS.records ? body : notice.parse(JSON.parse(body.toString()));
      held = held.subarray(end);
    }
  }
}
