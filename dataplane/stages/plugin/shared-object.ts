import type { Attendant, RunningStage } from '../kind.ts';
import { countedNames, withDefaults, type Config } from './declaration.ts';

/** enum request in shared_object.c. */
const [DESCRIBE, START] = [0, 1];
const DESCRIPTION_BYTES = 65_536;

interface Declared {
  what: string;
  name: string;
  value: string;
}

function describe(stage: RunningStage): Declared[] {
  const description = Buffer.alloc(DESCRIPTION_BYTES);
  const text = description.toString('utf8', 0, stage.control(DESCRIBE, description));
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

export function startSharedObject(config: Config, stage: RunningStage): Attendant {
  const declared = describe(stage);
  const ofType = (...types: string[]): Declared[] => declared.filter(({ what }) => types.includes(what));
  const settings = ofType('integer', 'boolean', 'text');
  const defaults = Object.fromEntries(
    settings.map(({ what, name, value }): [string, unknown] => [name, what === 'text' ? value : JSON.parse(value)]),
  );
  const names = countedNames({
    settings: defaults,
    counters: ofType('counter').map(({ name }) => name),
    dropReasons: ofType('dropReason').map(({ name }) => name),
  });
  withDefaults(config, defaults);
  stage.control(START, Buffer.from(settings.map((setting) => `${valueText(setting, config)}\0`).join('')));
  return names;
}
