import { hash } from 'node:crypto';
import type { StageSettings } from '../../../crds/stages.ts';
import { MiB } from '../../../crds/units.ts';
import { counted } from '../../../service/plural.ts';
import type { CompiledSettings, StageKind } from '../../plan/kinds/stage-kind.ts';
import * as abi from './abi.ts';
import {
  describeRule,
  entriesOf,
  assignProtocolClasses,
  parseRule,
  type Entry,
  type Refuse,
  type Rule,
} from './entries.ts';
import { MAX_TRIES, planTries, type Trie } from './tries.ts';

type Settings = StageSettings<'acl'>;

interface Compiled {
  compiled: CompiledSettings;
  refusals: Parameters<Refuse>[];
}

const VERDICTS = { allow: 0, deny: abi.drop.of('denied') };
const MAX_ENTRIES = 100_000;
/** The operator reads every counter's name in each poll of each node. */
const MAX_NAME_LENGTH = 96;
/** The memory besides the tries themselves: an rte_acl context keeps its entries, and each worker has a flow cache. */
const TABLE_BYTES = { perTrie: 16_384, perEntry: 200, perWorker: 2 ** 17 };
const CACHE_BYTES = 8 * MiB;

function counterName(rule: Rule): string {
  const text = describeRule(rule);
  return text.length <= MAX_NAME_LENGTH
    ? text
    : `${text.slice(0, MAX_NAME_LENGTH - 12)}~${hash('sha256', text).slice(0, 11)}`;
}

function encodeTrie({ version, entries }: Trie): Buffer[] {
  const encoded = entries.map(({ rule, classes, source, destination, sourcePorts, destinationPorts }) => ({
    rule,
    protocol_classes: classes,
    source_ports: sourcePorts,
    destination_ports: destinationPorts,
    source_length: source.length,
    destination_length: destination.length,
    source: source.address,
    destination: destination.address,
  }));
  return [abi.trieHeader.encode({ ip_version: version, entry_count: entries.length }), abi.entry.encodeAll(encoded)];
}

function findTries(rules: Rule[], classes: Buffer, refuse: Refuse): Trie[] {
  const entries: Entry[] = [];
  for (const [index, rule] of rules.entries()) {
    if (entries.push(...entriesOf(rule, index + 1, classes)) <= MAX_ENTRIES) continue;
    refuse(
      [index],
      `the rules up to this one have over ${MAX_ENTRIES} pairs of ports: list fewer ports, or merge them into ranges`,
    );
    return [];
  }
  const tries = planTries(entries);
  const fix = 'narrow their prefixes and port ranges, or split them across acl stages behind a classify';
  if (!tries) refuse([], `the rules overlap too much to fit in ${MAX_TRIES} lookup tables: ${fix}`);
  return tries ?? [];
}

function compile(settings: Settings): Compiled {
  const refusals: Parameters<Refuse>[] = [];
  const refuse: Refuse = (field, message) => refusals.push([['rules', ...field], message]);
  const rules = settings.rules.map((spec, index) => {
    if (spec.name === 'default')
      refuse([index, 'name'], "this name is reserved for the default's counter: choose another name");
    return parseRule(spec, (field, message) => refuse([index, ...field], message));
  });
  const classes = assignProtocolClasses(rules, refuse);
  const tries = refusals.length > 0 ? [] : findTries(rules, classes, refuse);
  const compiled = {
    settings: Buffer.concat([
      abi.settings.encode({ trie_count: tries.length, rule_count: rules.length, class_by_protocol: classes }),
      ...tries.flatMap(encodeTrie),
      Buffer.from([VERDICTS[settings.default], ...rules.map(({ action }) => VERDICTS[action])]),
    ]),
    summary: `${counted(rules.length, 'rule')} in ${counted(tries.length, 'table')}, then ${settings.default}`,
    cyclesPerPacket: 20 + 40 * tries.length,
    dropReasons: abi.drop.members,
    counters: ['default', ...rules.map((rule, index) => settings.rules[index]?.name ?? counterName(rule))],
    tableBytes: tries.reduce(
      (sum, { size, entries }) => sum + size.bytes + TABLE_BYTES.perTrie + TABLE_BYTES.perEntry * entries.length,
      0,
    ),
  };
  return { compiled, refusals };
}

/** An LRU cache by the hash of the settings. Thousands of rules compile slowly, and every plan compiles them again. */
const cache = new Map<string, Compiled>();

function compileCached(settings: Settings): Compiled {
  const key = hash('sha256', JSON.stringify(settings));
  const result = cache.get(key) ?? compile(settings);
  cache.delete(key);
  let room = CACHE_BYTES;
  for (const [other, { compiled }] of [...cache].reverse())
    if ((room -= compiled.settings.length + MAX_NAME_LENGTH * (compiled.counters?.length ?? 0)) < 0)
      cache.delete(other);
  cache.set(key, result);
  return result;
}

export default {
  compile(settings, planner) {
    const { compiled, refusals } = compileCached(settings);
    for (const [field, message] of refusals) planner.refuse(field, message);
    return { ...compiled, tableBytes: (compiled.tableBytes ?? 0) + planner.device.workers * TABLE_BYTES.perWorker };
  },
} satisfies StageKind<Settings>;
