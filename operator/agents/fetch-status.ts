import { once } from 'node:events';
import { get, type Agent, type IncomingMessage } from 'node:http';
import { agentStatus, agentWaiting, type AgentStatus, type AgentWaiting } from '../../model/agent-status.ts';
import { MiB } from '../../crds/units.ts';

const TIMEOUT_MS = 5000;
const MAX_RESPONSE_BYTES = 2 * MiB;

const statusResponse = agentStatus.or(agentWaiting);

async function readBody(response: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MAX_RESPONSE_BYTES) throw new Error(`the response is over ${MAX_RESPONSE_BYTES / MiB} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function parse(body: string): AgentStatus | AgentWaiting {
  try {
    return statusResponse.parse(JSON.parse(body));
  } catch (error) {
    throw new Error("the response is not an evpipe agent's status", { cause: error });
  }
}

/**
 * Fetches the status of the agent at HOST:PORT. The user chooses the pod's image, so the response is limited in size
 * and validated.
 */
export async function fetchStatus(address: string, connections: Agent): Promise<AgentStatus | AgentWaiting> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  try {
    const request = get(`http://${address}/status`, { agent: connections, signal });
    // Once the response has begun, errors are reported on the response stream.
    request.on('error', () => undefined);
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    const body = await readBody(response);
    if (response.statusCode !== 200) throw new Error(`the response is HTTP ${response.statusCode ?? 0}`);
    return parse(body);
  } catch (error) {
    throw signal.aborted ? new Error(`the request timed out after ${TIMEOUT_MS / 1000} s`, { cause: error }) : error;
  }
}
