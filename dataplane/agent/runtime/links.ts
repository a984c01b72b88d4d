import type { Link } from '../../../model/agent-status.ts';
import type { Logger } from '../../../service/logger.ts';
import type { Interface } from './interfaces.ts';

/** A kind connects to its peer during the check, so this is also the longest time that a peer waits for an answer. */
const CHECK_EVERY_MS = 200;

/** Polls the interfaces' link states, and logs each change. */
export class LinkWatch {
  readonly states = new Map<string, Link>();
  readonly #interfaces: Interface[];
  readonly #log: Logger;
  readonly #timer: NodeJS.Timeout;

  constructor(interfaces: Interface[], log: Logger) {
    this.#interfaces = interfaces;
    this.#log = log;
    this.#check();
    this.#timer = setInterval(() => this.#check(), CHECK_EVERY_MS).unref();
  }

  /** Call this before the interfaces close. */
  stop(): void {
    clearInterval(this.#timer);
  }

  #check(): void {
    for (const each of this.#interfaces) {
      const { name } = each.spec;
      const [before, whyDown] = [this.states.get(name)?.whyDown, each.checkLink()];
      this.states.set(name, { up: whyDown === undefined, whyDown });
      if (whyDown === before || each.failure !== undefined) continue;
      if (whyDown === undefined) this.#log.info({ interface: name }, 'the link is up');
      else this.#log.warn({ interface: name, why: whyDown }, 'the link is down');
    }
  }
}
