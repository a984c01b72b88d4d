import { isDeepStrictEqual } from 'node:util';
import type { AgentStatus, AgentWaiting } from '../../model/agent-status.ts';
import { messageOf } from '../../service/errors.ts';

export interface PollResult {
  /** The last status that the agent returned, however old. */
  status?: AgentStatus;
  /** The reason why recent polls have failed. */
  failure?: string;
  /** The missing device that keeps the agent from starting. While this is set, there is no `status`. */
  waitingFor?: string;
}

export interface PollSettings {
  intervalMs: number;
  fetchStatus: (address: string) => Promise<AgentStatus | AgentWaiting>;
  /** `what` is `counts` if only the packet counts have changed. */
  onChange: (what: 'state' | 'counts') => void;
}

const FIRST_DELAY_MS = 50;
/** A failure is reported only after this many consecutive polls have failed. */
const FAILURES_TO_REPORT = 3;

function stateOf({ status, failure, waitingFor }: PollResult): unknown {
  return [failure, waitingFor, status && { ...status, report: undefined }];
}

function countsOf({ status }: PollResult): unknown {
  return [status?.report.pipelines, status?.report.interfaces];
}

/**
 * Polls one agent for its status. Each agent has its own poller, so an unresponsive agent does not delay the others.
 */
export class AgentPoller {
  readonly address: string;
  result: PollResult = {};
  readonly #settings: PollSettings;
  #delayMs = FIRST_DELAY_MS;
  #failures = 0;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  constructor(address: string, settings: PollSettings) {
    this.address = address;
    this.#settings = settings;
    void this.#poll();
  }

  /** Polls soon, and then backs off to the normal interval. Call this when a change is expected. */
  pollSoon(): void {
    this.#delayMs = FIRST_DELAY_MS;
    if (this.#timer) this.#schedule();
  }

  /** Clears the failures. Call this when the pod has just become ready, which makes earlier failures irrelevant. */
  resetFailures(): void {
    this.#failures = 0;
    this.result = { status: this.result.status };
    this.pollSoon();
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  #schedule(): void {
    clearTimeout(this.#timer);
    if (this.#stopped) return;
    const delayMs = Math.min(this.#delayMs, this.#settings.intervalMs);
    this.#delayMs = delayMs * 3;
    // The jitter spreads out the polls of agents that were discovered together.
    this.#timer = setTimeout(() => void this.#poll(), delayMs * (1 - Math.random() / 5));
  }

  async #poll(): Promise<void> {
    this.#timer = undefined;
    const before = this.result;
    try {
      const response = await this.#settings.fetchStatus(this.address);
      this.result = 'waitingFor' in response ? response : { status: response };
      this.#failures = 0;
    } catch (error) {
      if (++this.#failures === 1) this.#delayMs = FIRST_DELAY_MS;
      // Keep the first error message, so that an error whose text varies does not cause a status write for every poll.
      if (this.#failures >= FAILURES_TO_REPORT) this.result = { failure: messageOf(error), ...before };
    }
    if (this.#stopped) return;
    if (!isDeepStrictEqual(stateOf(before), stateOf(this.result))) this.#settings.onChange('state');
    else if (!isDeepStrictEqual(countsOf(before), countsOf(this.result))) this.#settings.onChange('counts');
    this.#schedule();
  }
}
