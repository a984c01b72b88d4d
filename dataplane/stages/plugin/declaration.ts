/** What a plug-in says of itself, in either language, and the checks on it and on its config. */
import { DECLARED_NAME, DECLARED_NAME_RULE } from '../../../crds/stages/plugin.ts';
import type { Stage } from '../../../include/evpipe_stage.d.ts';

export type Config = Record<string, unknown>;

export interface Declaration {
  /** The defaults. */
  settings: Config;
  counters: string[];
  dropReasons: string[];
  ways: string[];
}

/** What a Pipeline gives a plug-in. */
export interface Given {
  config: Config;
  /** The verdict for each way that it leads somewhere. */
  ways: Map<string, number>;
}

/** A module's first drop reasons. LANE_CLOSED_VERDICT in lane.h stands for the first. */
export const SCRIPT_DROPS = ['hung', 'exception'];
const MAX_NAMES = 32;
const EXPORT_KEYS: string[] = [
  'settings',
  'counters',
  'dropReasons',
  'ways',
  'start',
  'startWorker',
  'process',
  'stopWorker',
  'stop',
] satisfies (keyof Stage)[];

/** A module's types are not checked, and a misspelt hook would never run. */
export function checkExportKeys(keys: string[]): void {
  const stray = keys.find((key) => !EXPORT_KEYS.includes(key));
  if (stray !== undefined)
    throw new Error(`its default export has "${stray}": move it out, or use one of ${EXPORT_KEYS.join(', ')}`);
}

/** They become metric labels and report keys. */
function checkNames(list: string, names: unknown, taken: string[] = []): void {
  if (!Array.isArray(names) || names.length > MAX_NAMES)
    throw new Error(`its ${list} must be a list of at most ${MAX_NAMES} names`);
  names.forEach((name: unknown, index) => {
    if (typeof name !== 'string' || !DECLARED_NAME.test(name))
      throw new Error(`its ${list} include "${String(name)}": ${DECLARED_NAME_RULE}`);
    if (taken.includes(name) || names.indexOf(name) < index)
      throw new Error(`its ${list} include "${name}", which is taken already: rename it`);
  });
}

function refuseUnknown(what: string, name: string, known: string[], field: string): void {
  if (known.includes(name)) return;
  const mend = known.length > 0 ? `use one of ${known.join(', ')}` : `remove it from ${field}`;
  throw new Error(`it has no ${what} "${name}": ${mend}`);
}

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'a list';
  const words: Record<string, string> = { string: 'text', boolean: 'true or false', object: 'a map' };
  return words[typeof value] ?? `a ${typeof value}`;
}

/** A default of null or undefined takes any value. */
function withDefaults(config: Config, defaults: Config): Config {
  for (const [key, value] of Object.entries(config)) {
    refuseUnknown('setting', key, Object.keys(defaults), 'config');
    const expected = typeOf(defaults[key] ?? value);
    if (typeOf(value) !== expected) throw new Error(`config.${key} is ${typeOf(value)}: give ${expected}`);
  }
  return { ...defaults, ...config };
}

/** Checks both sides. It gives all the settings, and a verdict for each declared way. */
export function agree(declared: Declaration, given: Given): { settings: Config; wayVerdicts: number[] } {
  checkNames('counters', declared.counters);
  checkNames('drop reasons', declared.dropReasons, [...SCRIPT_DROPS, 'badVerdict']);
  checkNames('ways', declared.ways);
  for (const way of given.ways.keys()) refuseUnknown('way', way, declared.ways, 'ways');
  return {
    settings: withDefaults(given.config, declared.settings),
    wayVerdicts: declared.ways.map((way) => given.ways.get(way) ?? 0),
  };
}
