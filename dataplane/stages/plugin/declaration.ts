/** Validates what a plug-in declares, in either language, and the Pipeline's config for the plug-in. */
import { DECLARED_NAME, DECLARED_NAME_RULE } from '../../../crds/stages/plugin.ts';
import { MAX_WAYS } from '../../abi/core.ts';
import { SCRIPT_DROP_REASONS, verdict } from './abi.ts';

export type Config = Record<string, unknown>;

export interface Declaration {
  /** The default of each setting. */
  settings: Config;
  counters: string[];
  dropReasons: string[];
  ways: string[];
}

/** What a Pipeline's stage specifies for a plug-in. */
export interface PluginSpec {
  config: Config;
  /** The verdict for each way that the Pipeline gives a destination. */
  ways: Map<string, number>;
}

/** Counters and drop reasons have the same limit as ways. */
const MAX_NAMES = MAX_WAYS;

/** The names become metric labels and keys in the report. */
function checkNames(list: string, names: unknown, taken: string[] = []): void {
  if (!Array.isArray(names) || names.length > MAX_NAMES)
    throw new Error(`the plug-in's ${list} must be a list of at most ${MAX_NAMES} names`);
  names.forEach((name: unknown, index) => {
    if (typeof name !== 'string' || !DECLARED_NAME.test(name))
      throw new Error(`the plug-in's ${list} include "${String(name)}": ${DECLARED_NAME_RULE}`);
    if (taken.includes(name) || names.indexOf(name) < index)
      throw new Error(`the plug-in's ${list} include "${name}", which is already in use: rename it`);
  });
}

function requireDeclared(what: string, name: string, known: string[], field: string): void {
  if (known.includes(name)) return;
  const fix = known.length > 0 ? `use one of ${known.join(', ')}` : `remove it from ${field}`;
  throw new Error(`the plug-in has no ${what} "${name}": ${fix}`);
}

function typeOf(value: unknown): string {
  if (value === null) return 'null';
  if (Array.isArray(value)) return 'a list';
  const words: Record<string, string> = { string: 'text', boolean: 'true or false', object: 'a map' };
  return words[typeof value] ?? `a ${typeof value}`;
}

/** A setting whose default is null or undefined accepts any value. */
function withDefaults(config: Config, defaults: Config): Config {
  for (const [key, value] of Object.entries(config)) {
    requireDeclared('setting', key, Object.keys(defaults), 'config');
    const expected = typeOf(defaults[key] ?? value);
    if (typeOf(value) !== expected) throw new Error(`config.${key} is ${typeOf(value)}, but must be ${expected}`);
  }
  return { ...defaults, ...config };
}

/** Validates the declaration and the spec. Returns every setting's value, and a verdict for each declared way. */
export function resolveConfig(declared: Declaration, spec: PluginSpec): { settings: Config; wayVerdicts: number[] } {
  checkNames('counters', declared.counters);
  checkNames('drop reasons', declared.dropReasons, [...SCRIPT_DROP_REASONS, 'badVerdict']);
  checkNames('ways', declared.ways);
  for (const way of spec.ways.keys()) requireDeclared('way', way, declared.ways, 'ways');
  return {
    settings: withDefaults(spec.config, declared.settings),
    wayVerdicts: declared.ways.map((way) => spec.ways.get(way) ?? verdict.of('pass')),
  };
}
