import { pause } from '../../service/timing.ts';
import type { Pod } from '../kinds.ts';
import { agentAddress, isReady } from '../status/pod-facts.ts';
import { AgentPoller, type PollSettings, type Reading } from './poller.ts';

const FIRST_ANSWERS_MS = 3000;

/** The agents of one EventDevice. */
export class Fleet {
  pods: Pod[] = [];
  readonly #settings: PollSettings;
  /** By pod uid. */
  readonly #members = new Map<string, { poller: AgentPoller; wasReady: boolean }>();
  #isNew = true;

  constructor(settings: PollSettings) {
    this.#settings = settings;
  }

  /**
   * Polls these pods from now on, and no others. The first call waits a little for the ready ones to answer, or each
   * restart of the operator would take Ready away for a moment.
   */
  async follow(pods: Pod[]): Promise<void> {
    this.#enlist(pods);
    if (!this.#isNew) return;
    this.#isNew = false;
    const answers = [...this.#members.values()].flatMap(({ poller, wasReady }) => (wasReady ? poller.firstPoll : []));
    const waited = new AbortController();
    await Promise.race([Promise.all(answers), pause(FIRST_ANSWERS_MS, waited.signal)]);
    waited.abort();
  }

  readingOf({ metadata }: Pod): Reading {
    return this.#members.get(metadata.uid)?.poller.reading ?? {};
  }

  hurry(): void {
    for (const { poller } of this.#members.values()) poller.hurry();
  }

  disband(): void {
    this.#enlist([]);
  }

  #enlist(pods: Pod[]): void {
    this.pods = pods;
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
      if (known && !known.wasReady && isReady(pod)) known.poller.startAfresh();
      const poller = known?.poller ?? new AgentPoller(address, this.#settings);
      this.#members.set(pod.metadata.uid, { poller, wasReady: isReady(pod) });
    }
  }
}
