import type { Link } from '../../../model/agent-status.ts';
import type { Logger } from '../../../service/logger.ts';
import type { Interface } from './interfaces.ts';

/** This is also the longest that a memif peer waits for an answer. */
const CHECK_EVERY_MS = 200;

/** Keeps checking the interfaces' links, which is what connects those that have a peer, and logs each change. */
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

  /** Call it before the interfaces close. */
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
