import type { StagePlan } from '../plan/plan.ts';
import { native, type StagePointer } from './native.ts';
import type { Program } from './program.ts';

/** The native stages of one program, in the plan's order. Those that it shares with another keep their state. */
export class StageSet {
  readonly #byIdentity = new Map<string, StagePointer>();

  constructor({ plan, specs }: Program, before?: StageSet) {
    try {
      plan.pipelines.forEach(({ name, hops }, index) => {
        const owner = `${name} ${specs.pipelines[index]?.uid ?? ''}`;
        for (const stage of hops.flatMap((hop) => hop.stages)) this.#add(owner, stage, before);
      });
    } catch (error) {
      this.destroyAllBut(before);
      throw error;
    }
  }

  get pointers(): StagePointer[] {
    return [...this.#byIdentity.values()];
  }

  /** No worker may still be running them. */
  destroyAllBut(kept?: StageSet): void {
    const shared = new Set(kept?.pointers);
    for (const pointer of this.pointers) if (!shared.has(pointer)) native().stageDestroy(pointer);
    this.#byIdentity.clear();
  }

  #add(owner: string, { name, kind, settings }: StagePlan, before?: StageSet): void {
    const identity = `${owner} ${name} ${kind} ${settings}`;
    const bytes = Buffer.from(settings, 'base64');
    const unchanged = before && before.#byIdentity.get(identity);
    this.#byIdentity.set(identity, unchanged ?? native().stageCreate(kind, bytes, bytes.length));
  }
}
