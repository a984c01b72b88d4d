import type { Pod } from '../../model/resources.ts';
import { agentAddress, isReady } from '../../model/pod-facts.ts';
import { AgentPoller, type PollSettings, type Reading } from './poller.ts';

const FIRST_ANSWERS_MS = 10_000;

/** The agents of one EventDevice. */
export class Fleet {
  readonly #settings: PollSettings;
  /** By pod uid. */
  readonly #members = new Map<string, { poller: AgentPoller; isReady: boolean }>();
  #gatherUntil = performance.now() + FIRST_ANSWERS_MS;

  constructor(settings: PollSettings) {
    this.#settings = settings;
  }

  /** Whether it is too early to judge. Without this, each restart of the operator would take Ready away for a moment. */
  get isGathering(): boolean {
    return performance.now() < this.#gatherUntil;
  }

  /** Whether each ready pod's agent has answered at least once. */
  get hasHeardAll(): boolean {
    return this.#readingsOfReady().every(({ status }) => status);
  }

  /** Polls these pods from now on, and no others. */
  follow(pods: Pod[]): void {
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
      if (known && !known.isReady && isReady(pod)) known.poller.startAfresh();
      const poller = known?.poller ?? new AgentPoller(address, this.#settings);
      this.#members.set(pod.metadata.uid, { poller, isReady: isReady(pod) });
    }
    if (this.#readingsOfReady().every(({ status, failure }) => status ?? failure)) this.#gatherUntil = 0;
  }

  readingOf({ metadata }: Pod): Reading {
    return this.#members.get(metadata.uid)?.poller.reading ?? {};
  }

  hurry(): void {
    for (const { poller } of this.#members.values()) poller.hurry();
  }

  #readingsOfReady(): Reading[] {
    return [...this.#members.values()].filter((member) => member.isReady).map(({ poller }) => poller.reading);
  }
}
