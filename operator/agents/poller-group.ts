import type { Pod } from '../../model/resources.ts';
import { agentAddress, isReady } from '../../model/pods.ts';
import { AgentPoller, type PollSettings, type PollResult } from './poller.ts';

const FIRST_POLLS_TIMEOUT_MS = 10_000;

/** Polls the agents of one EventDevice. */
export class PollerGroup {
  readonly #settings: PollSettings;
  /** The pollers, by pod uid. */
  readonly #members = new Map<string, { poller: AgentPoller; isReady: boolean }>();
  #firstPollsDeadline = performance.now() + FIRST_POLLS_TIMEOUT_MS;

  constructor(settings: PollSettings) {
    this.#settings = settings;
  }

  /**
   * Whether the first poll results are still outstanding. Status is not written meanwhile, or every operator restart
   * would briefly set Ready to False.
   */
  get isAwaitingFirstPolls(): boolean {
    return performance.now() < this.#firstPollsDeadline;
  }

  /** Whether each ready pod's agent has answered at least once. */
  get allHaveAnswered(): boolean {
    return this.#resultsOfReadyPods().every(({ status }) => status);
  }

  /** Starts polling the pods that are new, and stops polling the pods that are not in the list. */
  setPods(pods: Pod[]): void {
    const addresses = new Map(pods.map((pod) => [pod.metadata.uid, agentAddress(pod)]));
    for (const [uid, { poller }] of this.#members) {
      if (addresses.get(uid) === poller.address) continue;
      poller.stop();
      this.#members.delete(uid);
    }
    for (const pod of pods) {
      const address = addresses.get(pod.metadata.uid);
      if (address === undefined) continue;
      const known = this.#members.get(pod.metadata.uid);
      if (known && !known.isReady && isReady(pod)) known.poller.resetFailures();
      const poller = known?.poller ?? new AgentPoller(address, this.#settings);
      this.#members.set(pod.metadata.uid, { poller, isReady: isReady(pod) });
    }
    if (this.#resultsOfReadyPods().every(({ status, failure }) => status ?? failure)) this.#firstPollsDeadline = 0;
  }

  resultOf({ metadata }: Pod): PollResult {
    return this.#members.get(metadata.uid)?.poller.result ?? {};
  }

  pollSoon(): void {
    for (const { poller } of this.#members.values()) poller.pollSoon();
  }

  #resultsOfReadyPods(): PollResult[] {
    return [...this.#members.values()].filter((member) => member.isReady).map(({ poller }) => poller.result);
  }
}
