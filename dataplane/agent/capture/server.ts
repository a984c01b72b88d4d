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

/** Each capture has a ring and a relay process, which count against the pod's memory. */
const MAX_CAPTURES = 2;
const MAX_REQUEST_LENGTH = 32_768;
/** How long a client may take to send its request, or to read the rest of its capture after that has ended. */
const CLIENT_TIMEOUT_MS = 60_000;
const CLOSE_TIMEOUT_MS = 2000;

function readLine(client: Socket): Promise<string> {
  return new Promise((resolve) => {
    let text = '';
    const onData = (chunk: string): void => {
      text += chunk;
      if (!text.includes('\n') && text.length <= MAX_REQUEST_LENGTH) return;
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

  /** The dataplane works without this server, so a failure is only logged. */
  async listen(path: string): Promise<void> {
    this.#server.on('error', () => undefined);
    try {
      // The pod's previous container may have left the socket file behind.
      rmSync(path, { force: true });
      await once(this.#server.listen(path), 'listening');
      chmodSync(path, 0o600);
    } catch (error) {
      this.#log.warn({ error: messageOf(error) }, 'cannot serve captures');
    }
  }

  /** Call this after the dataplane has stopped, which ends each capture. Clients get a moment to read the last notice. */
  async close(): Promise<void> {
    await Promise.race([new Promise((resolve) => this.#server.close(resolve)), setTimeout(CLOSE_TIMEOUT_MS)]);
  }

  async #serve(client: Socket): Promise<void> {
    // Errors need no handling here: the session sees that the socket is destroyed.
    client.on('error', () => undefined).on('timeout', () => client.destroy());
    const line = await readLine(client.setTimeout(CLIENT_TIMEOUT_MS));
    const last = await this.#capture(line, client.setTimeout(0)).catch((error: unknown): Notice => ({
      event: 'refused',
      message: messageOf(error),
    }));
    client.setTimeout(CLIENT_TIMEOUT_MS).end(encodeFrame(last));
  }

  async #capture(line: string, client: Socket): Promise<Notice> {
    const request = parseRequest(line);
    const session = new CaptureSession(this.#dataplane, request, client);
    if ([...this.#sessions].some((other) => other.sharesStageWith(session))) {
      throw new DataplaneError(`stage "${session.stage.name}" is being captured: wait for that to end`);
    }
    if (this.#sessions.size >= MAX_CAPTURES) {
      throw new DataplaneError(`this dataplane runs ${MAX_CAPTURES} captures, which is the limit: wait for one to end`);
    }
    this.#sessions.add(session);
    this.#log.info({ request }, 'a capture was requested');
    const ending = await session.run().finally(() => this.#sessions.delete(session));
    this.#log.info({ pipeline: request.pipeline, stage: session.stage.name, ending }, 'a capture ended');
    return ending;
  }
}
