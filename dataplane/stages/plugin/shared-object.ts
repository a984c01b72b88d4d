import type { NativeConfig } from '../../agent/kinds/stage-runtime.ts';
import { resolveConfig, type Config, type PluginSpec } from './declaration.ts';

interface Declared {
  what: string;
  name: string;
  value: string;
}

function parse(text: string): Declared[] {
  return [...text.matchAll(/(.*?)\0(.*?)\0(.*?)\0/gs)].map(([, what = '', name = '', value = '']) => ({
    what,
    name,
    value,
  }));
}

/** A default stays a string, because a JavaScript number cannot hold every 64-bit integer. */
function valueText({ what, name, value }: Declared, config: Config): string {
  if (!Object.hasOwn(config, name)) return value;
  const given = config[name];
  if (what === 'integer' && !Number.isSafeInteger(given)) throw new Error(`config.${name} must be a whole number`);
  if (String(given).includes('\0'))
    throw new Error(`config.${name} contains a NUL byte, which would end the string in C: remove it`);
  return String(given);
}

/** Encodes the settings in the layout that start_stage() in core/stage/life_cycle.c reads. */
export function sharedObjectConfig(description: string, spec: PluginSpec): NativeConfig {
  const declared = parse(description);
  const ofType = (...types: string[]): Declared[] => declared.filter(({ what }) => types.includes(what));
  const namesOf = (type: string): string[] => ofType(type).map(({ name }) => name);
  const settings = ofType('integer', 'boolean', 'text');
  const defaults = Object.fromEntries(
    settings.map(({ what, name, value }): [string, unknown] => [name, what === 'text' ? value : JSON.parse(value)]),
  );
  const names = { counters: namesOf('counter'), dropReasons: namesOf('dropReason') };
  const { wayVerdicts } = resolveConfig({ ...names, settings: defaults, ways: namesOf('way') }, spec);
  const texts = settings.map((setting) => Buffer.from(`${valueText(setting, spec.config)}\0`));
  return { ...names, settings: Buffer.concat([Buffer.from(wayVerdicts), ...texts]) };
}
