import { isDeepStrictEqual } from 'node:util';
import type { AgentStatus, AgentWaiting } from '../../model/agent-status.ts';
import { messageOf } from '../../service/errors.ts';

export interface Reading {
  /** The last answer, however old. */
  status?: AgentStatus;
  /** Why there is no newer one. */
  failure?: string;
  /** The device without which the agent does not start. It then has no `status`. */
  waitingFor?: string;
}

export interface PollSettings {
  intervalMs: number;
  fetchStatus: (address: string) => Promise<AgentStatus | AgentWaiting>;
  /** `counts` when only packet counts have moved. */
  onChange: (what: 'state' | 'counts') => void;
}

const FIRST_DELAY_MS = 50;
/** One lost request is no news. */
const FAILURES_TO_REPORT = 3;

function stateOf({ status, failure, waitingFor }: Reading): unknown {
  return [failure, waitingFor, status && { ...status, report: undefined }];
}

function countsOf({ status }: Reading): unknown {
  return [status?.report.pipelines, status?.report.interfaces];
}

/** Keeps asking one agent for its status. Each agent has its own, so a silent one holds up no other. */
export class AgentPoller {
  readonly address: string;
  reading: Reading = {};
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

  /** Asks soon, and then less and less often, because a change is expected. */
  hurry(): void {
    this.#delayMs = FIRST_DELAY_MS;
    if (this.#timer) this.#schedule();
  }

  /** Forgets failures, for when the pod has just become ready and they say nothing about it any more. */
  startAfresh(): void {
    this.#failures = 0;
    this.reading = { status: this.reading.status };
    this.hurry();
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
    // The jitter spreads out agents that were found together.
    this.#timer = setTimeout(() => void this.#poll(), delayMs * (1 - Math.random() / 5));
  }

  async #poll(): Promise<void> {
    this.#timer = undefined;
    const before = this.reading;
    try {
      const answer = await this.#settings.fetchStatus(this.address);
      this.reading = 'waitingFor' in answer ? answer : { status: answer };
      this.#failures = 0;
    } catch (error) {
      if (++this.#failures === 1) this.#delayMs = FIRST_DELAY_MS;
      // The first words stay, so that a failure that is worded anew each time causes no writes.
      if (this.#failures >= FAILURES_TO_REPORT) this.reading = { failure: messageOf(error), ...before };
    }
    if (this.#stopped) return;
    if (!isDeepStrictEqual(stateOf(before), stateOf(this.reading))) this.#settings.onChange('state');
    else if (!isDeepStrictEqual(countsOf(before), countsOf(this.reading))) this.#settings.onChange('counts');
    this.#schedule();
  }
}
