/** What a plug-in says of itself, in either language, and the checks on it and on its config. */

export type Config = Record<string, unknown>;

export interface Declaration {
  /** The defaults. */
  settings: Config;
  counters: string[];
  dropReasons: string[];
}

/** enum plugin_drop in plugin.h. */
export const OWN_DROPS = ['hung', 'exception', 'badVerdict'];
const MOST_NAMES = 32;
export const COUNTER_ROOM = OWN_DROPS.length + 2 * MOST_NAMES;

/** They become metric labels and report keys. */
function checkNames(list: string, names: unknown, taken: string[] = []): void {
  if (!Array.isArray(names) || names.length > MOST_NAMES)
    throw new Error(`its ${list} must be a list of at most ${MOST_NAMES} names`);
  names.forEach((name: unknown, index) => {
    if (typeof name !== 'string' || !/^[A-Za-z][-\w]{0,62}$/.test(name))
      throw new Error(`its ${list} include "${String(name)}": use a letter, then up to 62 letters, digits, "-" or "_"`);
    if (taken.includes(name) || names.indexOf(name) < index)
      throw new Error(`its ${list} include "${name}", which is taken already: rename it`);
  });
}

/** The names of all that the stage counts, in the order of its C half. */
export function countedNames({ counters, dropReasons }: Declaration): Omit<Declaration, 'settings'> {
  checkNames('counters', counters);
  checkNames('drop reasons', dropReasons, OWN_DROPS);
  return { counters, dropReasons: [...OWN_DROPS, ...dropReasons] };
}

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'a list';
  const words: Record<string, string> = { string: 'text', boolean: 'true or false', object: 'a map' };
  return words[typeof value] ?? `a ${typeof value}`;
}

/** A default of null or undefined takes any value. */
export function withDefaults(config: Config, defaults: Config): Config {
  for (const [key, value] of Object.entries(config)) {
    if (!Object.hasOwn(defaults, key)) {
      const known = Object.keys(defaults).join(', ');
      throw new Error(`it has no setting "${key}": ${known ? `use one of ${known}` : 'remove it from config'}`);
    }
    const expected = typeOf(defaults[key] ?? value);
    if (typeOf(value) !== expected) throw new Error(`config.${key} is ${typeOf(value)}: give ${expected}`);
  }
  return { ...defaults, ...config };
}
