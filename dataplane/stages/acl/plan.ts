import { hash } from 'node:crypto';
import type { StageSettings } from '../../../crds/stages.ts';
import { MiB } from '../../../crds/units.ts';
import { words } from '../words.ts';
import type { CompiledSettings, StageKind } from '../../plan/kinds/stage-kind.ts';
import { describeRule, entriesOf, numberKinds, parseRule, type Entry, type Refuse, type Rule } from './entries.ts';
import { MAX_TRIES, planTries, type Trie } from './tries.ts';

type Settings = StageSettings<'acl'>;

interface Compiled {
  compiled: CompiledSettings;
  refusals: Parameters<Refuse>[];
}

const VERDICTS = { allow: 0, deny: 1 };
const MAX_ENTRIES = 100_000;
/** The operator reads every counter's name in each poll of each node. */
const LONGEST_NAME = 96;
/** What a context takes beside its trie. It keeps its entries. A worker keeps its recent flows. */
const TABLE_BYTES = { perTrie: 16_384, perEntry: 200, perWorker: 2 ** 17 };
const REMEMBERED_BYTES = 8 * MiB;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function counterName(rule: Rule): string {
  const text = describeRule(rule);
  return text.length <= LONGEST_NAME
    ? text
    : `${text.slice(0, LONGEST_NAME - 12)}~${hash('sha256', text).slice(0, 11)}`;
}

/** struct entry in trie.h. */
function encodeEntries(entries: Entry[]): Buffer {
  const bytes = Buffer.alloc(48 * entries.length);
  const halves = new Uint16Array(bytes.buffer);
  entries.forEach(({ rule, kinds, source, destination, sourcePorts, destinationPorts }, index) => {
    halves.set([rule, ...kinds, ...sourcePorts, ...destinationPorts], 24 * index);
    bytes.set([source.length, destination.length, ...source.address], 48 * index + 14);
    bytes.set(destination.address, 48 * index + 32);
  });
  return bytes;
}

function findTries(rules: Rule[], kinds: Buffer, refuse: Refuse): Trie[] {
  const entries: Entry[] = [];
  for (const [index, rule] of rules.entries()) {
    if (entries.push(...entriesOf(rule, index + 1, kinds)) <= MAX_ENTRIES) continue;
    refuse(
      [index],
      `up to here the rules hold over ${MAX_ENTRIES} pairs of ports: list fewer, or join them into ranges`,
    );
    return [];
  }
  const tries = planTries(entries);
  const mend = 'narrow their prefixes and port ranges, or share them out among acl stages behind a classify';
  if (!tries) refuse([], `these overlap in too many ways to fit in ${MAX_TRIES} lookup tables: ${mend}`);
  return tries ?? [];
}

function compile(settings: Settings): Compiled {
  const refusals: Parameters<Refuse>[] = [];
  const refuse: Refuse = (field, message) => refusals.push([['rules', ...field], message]);
  const rules = settings.rules.map((spec, index) => {
    if (spec.name === 'default') refuse([index, 'name'], "this names the default's counter: choose another");
    return parseRule(spec, (field, message) => refuse([index, ...field], message));
  });
  const kinds = numberKinds(rules, refuse);
  const tries = refusals.length > 0 ? [] : findTries(rules, kinds, refuse);
  const compiled = {
    settings: Buffer.concat([
      words(tries.length, rules.length),
      kinds,
      ...tries.flatMap(({ version, entries }) => [words(version, entries.length), encodeEntries(entries)]),
      Buffer.from([VERDICTS[settings.default], ...rules.map(({ action }) => VERDICTS[action])]),
    ]),
    summary: `${counted(rules.length, 'rule')} in ${counted(tries.length, 'table')}, then ${settings.default}`,
    cyclesPerPacket: 20 + 40 * tries.length,
    dropReasons: ['denied', 'malformed'],
    counters: ['default', ...rules.map((rule, index) => settings.rules[index]?.name ?? counterName(rule))],
    tableBytes: tries.reduce(
      (sum, { size, entries }) => sum + size.bytes + TABLE_BYTES.perTrie + TABLE_BYTES.perEntry * entries.length,
      0,
    ),
  };
  return { compiled, refusals };
}

/** The newest results, by the hash of their settings. Thousands of rules take a while, and are compiled again and again. */
const remembered = new Map<string, Compiled>();

function recall(settings: Settings): Compiled {
  const key = hash('sha256', JSON.stringify(settings));
  const result = remembered.get(key) ?? compile(settings);
  remembered.delete(key);
  let room = REMEMBERED_BYTES;
  for (const [other, { compiled }] of [...remembered].reverse())
    if ((room -= compiled.settings.length + LONGEST_NAME * (compiled.counters?.length ?? 0)) < 0)
      remembered.delete(other);
  remembered.set(key, result);
  return result;
}

export default {
  compile(settings, planner) {
    const { compiled, refusals } = recall(settings);
    for (const [field, message] of refusals) planner.refuse(field, message);
    return { ...compiled, tableBytes: (compiled.tableBytes ?? 0) + planner.device.workers * TABLE_BYTES.perWorker };
  },
} satisfies StageKind<Settings>;
