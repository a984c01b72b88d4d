/** Serves captures on a socket file, which only a process in the pod can reach, even with hostNetwork. */
import { once } from 'node:events';
import { chmodSync, rmSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { z } from 'zod';
import { messageOf } from '../../../service/errors.ts';
import type { Logger } from '../../../service/logger.ts';
import type { Dataplane } from '../runtime/dataplane.ts';
import { DataplaneError } from '../errors.ts';
import { captureRequest, encodeFrame, type CaptureRequest, type Notice } from '../../../model/capture-protocol.ts';
import { CaptureSession } from './session.ts';

/** Each has a ring, and a relay process that counts against the pod's memory. */
const MAX_CAPTURES = 2;
const LONGEST_REQUEST = 32_768;
/** How long a client may take to ask, or to read on once its capture has ended. */
const PATIENCE_MS = 60_000;
const LAST_WORDS_MS = 2000;

function readLine(client: Socket): Promise<string> {
  return new Promise((resolve) => {
    let text = '';
    const onData = (chunk: string): void => {
      text += chunk;
      if (!text.includes('\n') && text.length <= LONGEST_REQUEST) return;
      client.off('data', onData);
      resolve(text);
    };
    client
      .setEncoding('utf8')
      .on('data', onData)
      .on('end', () => resolve(text));
  });
}

function parseRequest(line: string): CaptureRequest {
  try {
    return captureRequest.parse(JSON.parse(line));
  } catch (error) {
    const why = error instanceof z.ZodError ? z.prettifyError(error) : messageOf(error);
    throw new DataplaneError(`the agent cannot read the request: ${why}; use an evpipe of the agent's release`);
  }
}

export class CaptureServer {
  readonly #dataplane: Dataplane;
  readonly #log: Logger;
  readonly #sessions = new Set<CaptureSession>();
  readonly #server = createServer({ allowHalfOpen: true }, (client) => void this.#serve(client));

  constructor(dataplane: Dataplane, log: Logger) {
    this.#dataplane = dataplane;
    this.#log = log;
  }

  /** Packets flow without captures, so a failure is only logged. */
  async listen(path: string): Promise<void> {
    this.#server.on('error', () => undefined);
    try {
      // The pod's last container may have left it.
      rmSync(path, { force: true });
      await once(this.#server.listen(path), 'listening');
      chmodSync(path, 0o600);
    } catch (error) {
      this.#log.warn({ error: messageOf(error) }, 'cannot serve captures');
    }
  }

  /** Call it once the dataplane has stopped, which ends each capture. It gives clients a moment to hear that. */
  async close(): Promise<void> {
    await Promise.race([new Promise((resolve) => this.#server.close(resolve)), setTimeout(LAST_WORDS_MS)]);
  }

  async #serve(client: Socket): Promise<void> {
    // A client that has gone shows as destroyed.
    client.on('error', () => undefined).on('timeout', () => client.destroy());
    const line = await readLine(client.setTimeout(PATIENCE_MS));
    const last = await this.#capture(line, client.setTimeout(0)).catch((error: unknown): Notice => ({
      event: 'refused',
      message: messageOf(error),
    }));
    client.setTimeout(PATIENCE_MS).end(encodeFrame(last));
  }

  async #capture(line: string, client: Socket): Promise<Notice> {
    const request = parseRequest(line);
    const session = new CaptureSession(this.#dataplane, request, client);
    if ([...this.#sessions].some((other) => other.sharesStageWith(session))) {
      throw new DataplaneError(`stage "${session.stage.name}" is being captured: wait for that to end`);
    }
    if (this.#sessions.size >= MAX_CAPTURES) {
      throw new DataplaneError(`this dataplane runs ${MAX_CAPTURES} captures, which is the most: wait for one to end`);
    }
    this.#sessions.add(session);
    this.#log.info({ request }, 'a capture was asked for');
    const ending = await session.run().finally(() => this.#sessions.delete(session));
    this.#log.info({ pipeline: request.pipeline, stage: session.stage.name, ending }, 'a capture ended');
    return ending;
  }
}
