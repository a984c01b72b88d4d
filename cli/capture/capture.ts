import { decodeFrames, type Ending, type Notice } from '../../model/capture-protocol.ts';
import { messageOf } from '../../service/errors.ts';
import { withCluster, type ClusterOptions } from '../cluster/cluster.ts';
import { InputError } from '../input-error.ts';
import { canRedraw, TerminalDisplay } from '../live/terminal-display.ts';
import { stopOnSignal } from '../signals.ts';
import { counted, formatCount } from '../../service/plural.ts';
import { printable, printableJson } from '../terminal.ts';
import { openSocket, openThroughCluster, type Channel } from './channel.ts';
import { PcapOutput } from './pcap-output.ts';

export interface CaptureOptions extends ClusterOptions {
  write: string;
  stage?: string;
  filter?: string;
  node?: string;
  socket?: string;
  count: number;
  /** In milliseconds. */
  duration: number;
  snapLength: number;
}

const END_REASONS: Record<Ending['reason'], string> = {
  count: '--count was reached',
  duration: '--duration has passed',
  stopped: 'the capture was stopped',
  graphChanged: 'an edit rebuilt the dataplane, so start again to see more',
  agentStopped: 'the dataplane stopped',
};

function describeCounts({ captured, missed }: Pick<Ending, 'captured' | 'missed'>): string {
  return `${counted(captured, 'packet')} captured, ${formatCount(missed)} missed`;
}

async function* framesFrom(channel: Channel): AsyncGenerator<Buffer | Notice> {
  try {
    yield* decodeFrames(channel.output);
  } catch (error) {
    throw new InputError(`lost the connection to the dataplane: ${messageOf(error)}`);
  }
}

/** Writes the packets that the agent sends, until the agent reports that the capture has ended. */
async function receive(
  channel: Channel,
  output: PcapOutput,
  pipeline: string,
  options: CaptureOptions,
): Promise<Ending> {
  const { stderr } = process;
  const display = !output.isStandardOutput && canRedraw(stderr) ? new TerminalDisplay(stderr) : undefined;
  async function start(stage: string): Promise<void> {
    await output.start(options.snapLength);
    const onNode = channel.node === undefined ? '' : ` on node ${channel.node}`;
    if (options.output === 'text')
      stderr.write(`capturing what enters ${printable(`${pipeline}/${stage}${onNode}`)}\n`);
  }

  try {
    for await (const frame of framesFrom(channel)) {
      if (Buffer.isBuffer(frame)) await output.write(frame);
      else if (frame.event === 'refused') throw new InputError(frame.message);
      else if (frame.event === 'ended') return frame;
      else if (frame.event === 'started') await start(frame.stage);
      else display?.draw([[describeCounts(frame)]]);
      if (output.isPipeClosed) stop(channel);
    }
  } finally {
    display?.draw([]);
  }
  throw new InputError(
    `lost the connection to the dataplane: ${(await channel.errorOutput()) || 'the connection was closed'}`,
  );
}

/** Closes the agent's input. The agent then sends its buffered packets and its final counts. */
function stop({ input }: Channel): void {
  if (input.writable) input.end();
}

export async function capture(pipeline: string, options: CaptureOptions): Promise<void> {
  const { stage, filter, count, duration, snapLength, node, socket } = options;
  const output = new PcapOutput(options.write);
  const channel = await (socket === undefined
    ? withCluster(options, (cluster) => openThroughCluster(cluster, pipeline, node))
    : openSocket(socket));
  stopOnSignal().signal.addEventListener('abort', () => stop(channel));
  channel.input.write(`${JSON.stringify({ pipeline, stage, filter, count, durationMs: duration, snapLength })}\n`);

  const { reason, captured, missed } = await receive(channel, output, pipeline, options).finally(() => {
    channel.close();
    output.close();
  });
  if (options.output === 'json') {
    (output.isStandardOutput ? process.stderr : process.stdout).write(printableJson({ captured, missed, reason }));
    return;
  }
  const advice =
    missed > 0 ? 'missed packets were processed but not copied: narrow --filter, or lower --snap-length\n' : '';
  process.stderr.write(`${describeCounts({ captured, missed })}: ${END_REASONS[reason]}\n${advice}`);
}
