import { setMaxListeners } from 'node:events';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest, type RequestOptions } from 'node:https';
import { text } from 'node:stream/consumers';
import { messageOf } from '../service/errors.ts';
import { pause } from '../service/timing.ts';
import { ApiError, hasStatus, NO_RESPONSE, NOT_FOUND } from './api-error.ts';

export interface Connection {
  server: string;
  /** The default namespace: that of the kubeconfig's context, or the pod's own. */
  namespace?: string;
  /** The client calls this for every request, because tokens expire. */
  requestOptions: () => Promise<RequestOptions>;
}

export interface Call {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH';
  path: string;
  query?: Record<string, string | undefined>;
  body?: unknown;
  contentType?: string;
  /** The call fails if the server sends nothing for this long. */
  idleTimeoutMs?: number;
}

const DEFAULT_IDLE_TIMEOUT_MS = 30_000;
const TOO_MANY_REQUESTS = 429;
const MAX_ATTEMPTS = 3;

/** A JSON client for the Kubernetes API. Every failure is an ApiError, and `signal` aborts all calls. */
export class KubeClient {
  readonly signal: AbortSignal;
  readonly #connection: Connection;

  constructor(connection: Connection, signal: AbortSignal) {
    this.#connection = connection;
    this.signal = signal;
    // Every call in flight adds a listener to the signal.
    setMaxListeners(0, signal);
  }

  async call<Result>(call: Call): Promise<Result> {
    try {
      return JSON.parse(await text(await this.#open(call))) as Result;
    } catch (error) {
      throw asApiError(error, call);
    }
  }

  async find<Result>(path: string): Promise<Result | undefined> {
    try {
      return await this.call<Result>({ method: 'GET', path });
    } catch (error) {
      if (hasStatus(error, NOT_FOUND)) return undefined;
      throw error;
    }
  }

  /** Yields the values of a response that has one JSON value on each line, as a watch does. */
  async *stream<Value>(call: Call): AsyncGenerator<Value> {
    try {
      let unfinished = '';
      for await (const chunk of (await this.#open(call)).setEncoding('utf8')) {
        const lines = (chunk as string).split('\n');
        lines[0] = unfinished + (lines[0] ?? '');
        unfinished = lines.pop() ?? '';
        for (const line of lines) yield JSON.parse(line) as Value;
      }
    } catch (error) {
      throw asApiError(error, call);
    }
  }

  async #open(call: Call): Promise<IncomingMessage> {
    for (let attempt = 1; ; attempt++) {
      const response = await this.#send(call);
      const status = response.statusCode ?? 0;
      if (status < 300) return response;
      const body = await text(response);
      if (status !== TOO_MANY_REQUESTS || attempt === MAX_ATTEMPTS)
        throw new ApiError(status, errorMessageOf(status, body));
      await pause(1000 * Math.min(Number(response.headers['retry-after']) || 1, 10), this.signal);
    }
  }

  async #send(call: Call): Promise<IncomingMessage> {
    const {
      method,
      path,
      query = {},
      body,
      contentType = 'application/json',
      idleTimeoutMs = DEFAULT_IDLE_TIMEOUT_MS,
    } = call;
    const url = new URL(this.#connection.server + path);
    for (const [name, value] of Object.entries(query)) if (value !== undefined) url.searchParams.set(name, value);
    const options = await this.#connection.requestOptions();
    this.signal.throwIfAborted();

    return new Promise((resolve, reject) => {
      const send = url.protocol === 'https:' ? httpsRequest : httpRequest;
      const request = send(url, { ...options, method, timeout: idleTimeoutMs });
      let response: IncomingMessage | undefined;
      const fail = (why: string): unknown => (response ?? request).destroy(new Error(why));
      const stop = (): unknown => fail('the client was stopped');
      this.signal.addEventListener('abort', stop);
      request
        .setHeader('accept', 'application/json')
        .setHeader('content-type', contentType)
        .setHeader('user-agent', 'evpipe')
        .on('close', () => this.signal.removeEventListener('abort', stop))
        .on('timeout', () => fail(`the API server sent nothing for ${idleTimeoutMs / 1000} s`))
        .on('response', (received) => resolve((response = received)))
        .on('error', (error: NodeJS.ErrnoException) => {
          // The server may close an idle keep-alive connection just as the client reuses it, so send the request again.
          if (!response && request.reusedSocket && error.code === 'ECONNRESET') resolve(this.#send(call));
          else reject(error);
        })
        .end(body === undefined ? undefined : JSON.stringify(body));
    });
  }
}

function errorMessageOf(status: number, body: string): string {
  try {
    return (JSON.parse(body) as { message?: string }).message ?? `HTTP ${status}`;
  } catch {
    return `HTTP ${status}: ${body.slice(0, 200).trim()}`;
  }
}

function asApiError(error: unknown, { method, path }: Call): ApiError {
  if (error instanceof ApiError) return error;
  return new ApiError(NO_RESPONSE, `${method} ${path}: ${messageOf(error)}`, { cause: error });
}
