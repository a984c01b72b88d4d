import { once } from 'node:events';
import { get, type Agent, type IncomingMessage } from 'node:http';
import { agentStatus, agentWaiting, type AgentStatus, type AgentWaiting } from '../../model/agent-status.ts';
import { MiB } from '../../crds/units.ts';

const DEADLINE_MS = 5000;
const MAX_ANSWER_BYTES = 2 * MiB;

const anyAnswer = agentStatus.or(agentWaiting);

async function readAnswer(response: IncomingMessage): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    bytes += chunk.length;
    if (bytes > MAX_ANSWER_BYTES) throw new Error(`its answer is over ${MAX_ANSWER_BYTES / MiB} MiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

function parse(answer: string): AgentStatus | AgentWaiting {
  try {
    return anyAnswer.parse(JSON.parse(answer));
  } catch (error) {
    throw new Error("its answer is not an evpipe agent's status", { cause: error });
  }
}

/** Asks the agent at HOST:PORT. The pod's image is the user's choice, so the answer is bounded and checked. */
export async function fetchStatus(address: string, connections: Agent): Promise<AgentStatus | AgentWaiting> {
  const signal = AbortSignal.timeout(DEADLINE_MS);
  try {
    const request = get(`http://${address}/status`, { agent: connections, signal });
    // After the response has begun, a failure is reported through that.
    request.on('error', () => undefined);
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    const answer = await readAnswer(response);
    if (response.statusCode !== 200) throw new Error(`it answers HTTP ${response.statusCode ?? 0}`);
    return parse(answer);
  } catch (error) {
    throw signal.aborted ? new Error(`no answer in ${DEADLINE_MS / 1000} s`, { cause: error }) : error;
  }
}
