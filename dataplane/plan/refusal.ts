import type { Outcome, Refusal } from './plan.ts';

export function refusal(reason: Refusal['reason'], pathInSpec: Refusal['path'], message: string): Refusal {
  return { reason, path: ['spec', ...pathInSpec], message };
}

/** Returns the refusals if there are any, and otherwise `value`. */
export function unless<Value>(refusals: Refusal[], value: Value): Outcome<Value> {
  return refusals.length > 0 ? { ok: false, refusals } : { ok: true, value };
}

export function describeRefusal({ path, message }: Refusal): string {
  const field = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
  return `${field.slice(1)}: ${message}`;
}
