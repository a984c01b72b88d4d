import type { EventEmitter } from 'node:events';
import { PassThrough, type Readable, type Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import type { V1Status } from '@kubernetes/client-node';
import { ApiError, NO_RESPONSE } from './api-error.ts';
import type { Connection } from './client.ts';
import { loadLibrary } from './library.ts';
import type { Manifest } from './resources.ts';

export interface RemoteProcess {
  input: Writable;
  output: Readable;
  /**
   * Resolves after `output` ends, to the process's standard error or else Kubernetes's status message. It is empty if
   * there is neither.
   */
  errorOutput: () => Promise<string>;
  close: () => void;
}

/** The part of the library's WebSocket that this file uses. */
interface Socket extends EventEmitter {
  pause: () => void;
  resume: () => void;
  terminate: () => void;
}

/** Runs a command in a container through pods/exec. A slow reader of `output` applies backpressure to the process. */
export async function exec(
  connection: Connection,
  { namespace, name }: Manifest['metadata'],
  container: string,
  command: string[],
): Promise<RemoteProcess> {
  const { Exec, KubeConfig } = await loadLibrary();
  // Exec needs only these two methods of a KubeConfig. They are supplied here because an in-cluster connection has no
  // kubeconfig.
  const config = Object.assign(new KubeConfig(), {
    getCurrentCluster: () => ({ server: connection.server }),
    applyToHTTPSOptions: async (options: object) => void Object.assign(options, await connection.requestOptions()),
  });
  const [input, output, errors] = [new PassThrough(), new PassThrough(), new PassThrough()];
  const stderr = text(errors);
  let status: V1Status | undefined;

  const socket = (await new Exec(config)
    .exec(namespace, name, container, command, output, errors, input, false, (last) => (status = last))
    .catch((event: unknown) => {
      const { message } = event as Error;
      const code = Number(/^Unexpected server response: (\d+)/.exec(message)?.[1] ?? NO_RESPONSE);
      throw new ApiError(code, `cannot run a command in pod ${name}: HTTP ${code}`, { cause: new Error(message) });
    })) as Socket;
  socket.on('message', () => output.writableNeedDrain && socket.pause());
  socket.on('close', () => [output, errors].map((stream) => stream.end()));
  output.on('drain', () => socket.resume());
  return {
    input,
    output,
    errorOutput: async () => (await stderr).trim() || (status?.message ?? ''),
    close: () => socket.terminate(),
  };
}
