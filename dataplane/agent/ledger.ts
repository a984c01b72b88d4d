import type { Report } from '../../crds/agent-status.ts';
import type { PipelinePlan } from '../plan/plan.ts';

export interface Total {
  value: number;
}

/** Totals by name. Each begins at zero when it is first asked for. */
export class Totals {
  readonly #byName = new Map<string, Total>();

  of(name: string): Total {
    const total = this.#byName.get(name) ?? { value: 0 };
    this.#byName.set(name, total);
    return total;
  }

  all(): [string, number][] {
    return [...this.#byName].map(([name, { value }]) => [name, value]);
  }
}

export class Account {
  readonly received: Total = { value: 0 };
  readonly transmitted: Total = { value: 0 };
  readonly dropped = new Totals();
}

export class PipelineAccount extends Account {
  readonly stages = new Totals();
  readonly uid: string | undefined;

  constructor(uid: string | undefined) {
    super();
    this.uid = uid;
  }
}

function summarise({ received, transmitted, dropped }: Account): Report['interfaces'][string] {
  const happened = dropped.all().filter(([, count]) => count > 0);
  return { received: received.value, transmitted: transmitted.value, dropped: Object.fromEntries(happened) };
}

/** What has happened to packets since the process began. Each graph counts from zero, and adds to this. */
export class Ledger {
  readonly interfaces = new Map<string, Account>();
  readonly workers: Total[];
  pipelines = new Map<string, PipelineAccount>();
  #firstPacketNs = 0n;
  #lastPacketNs = 0n;

  constructor(interfaces: string[], workers: number) {
    for (const name of interfaces) this.interfaces.set(name, new Account());
    this.workers = Array.from({ length: workers }, () => ({ value: 0 }));
  }

  /** The accounts that these Pipelines would have. Another uid under a known name starts afresh. */
  accountsFor(pipelines: { name: string; uid?: string }[]): Map<string, PipelineAccount> {
    return new Map(
      pipelines.map(({ name, uid }) => {
        const known = this.pipelines.get(name);
        return [name, known && known.uid === uid ? known : new PipelineAccount(uid)];
      }),
    );
  }

  /** A frame that an interface lost did arrive there, so it counts as received. */
  recordLosses(name: string, losses: [string, number][]): void {
    const account = this.interfaces.get(name);
    if (!account) return;
    for (const [reason, count] of losses) {
      const total = account.dropped.of(reason);
      const added = Math.max(0, count - total.value);
      account.received.value += added;
      total.value += added;
    }
  }

  recordSpan(firstNs: bigint, lastNs: bigint): void {
    this.#firstPacketNs ||= firstNs;
    if (lastNs > this.#lastPacketNs) this.#lastPacketNs = lastNs;
  }

  report(running: PipelinePlan[]): Report {
    const pipelines = running.flatMap(({ name, hops }): [string, Report['pipelines'][string]][] => {
      const account = this.pipelines.get(name);
      if (!account) return [];
      const { received, transmitted, dropped } = summarise(account);
      const stages = hops
        .flatMap((hop) => hop.stages)
        .map((stage) => [stage.name, { packets: account.stages.of(stage.name).value }] as const);
      // No stage kind makes packets.
      return [[name, { received, created: 0, transmitted, dropped, stages: Object.fromEntries(stages) }]];
    });
    return {
      seconds: Number(this.#lastPacketNs - this.#firstPacketNs) / 1e9,
      pipelines: Object.fromEntries(pipelines),
      interfaces: Object.fromEntries([...this.interfaces].map(([name, account]) => [name, summarise(account)])),
      workers: this.workers.map(({ value }) => ({ packets: value })),
    };
  }
}
