import type { NativeConfig } from '../../agent/kinds/stage-runtime.ts';
import { agree, type Config, type Given } from './declaration.ts';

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

/** A default stays the text that it was, since a JavaScript number may not hold it. */
function valueText({ what, name, value }: Declared, config: Config): string {
  if (!Object.hasOwn(config, name)) return value;
  const given = config[name];
  if (what === 'integer' && !Number.isSafeInteger(given)) throw new Error(`config.${name} must be a whole number`);
  if (String(given).includes('\0')) throw new Error(`config.${name} holds a zero byte, which ends a text in C`);
  return String(given);
}

/** The settings are laid out as start_globally in stage.c reads them. */
export function sharedObjectConfig(description: string, given: Given): NativeConfig {
  const declared = parse(description);
  const ofType = (...types: string[]): Declared[] => declared.filter(({ what }) => types.includes(what));
  const namesOf = (type: string): string[] => ofType(type).map(({ name }) => name);
  const settings = ofType('integer', 'boolean', 'text');
  const defaults = Object.fromEntries(
    settings.map(({ what, name, value }): [string, unknown] => [name, what === 'text' ? value : JSON.parse(value)]),
  );
  const names = { counters: namesOf('counter'), dropReasons: namesOf('dropReason') };
  const { wayVerdicts } = agree({ ...names, settings: defaults, ways: namesOf('way') }, given);
  const texts = settings.map((setting) => Buffer.from(`${valueText(setting, given.config)}\0`));
  return { ...names, settings: Buffer.concat([Buffer.from(wayVerdicts), ...texts]) };
}
