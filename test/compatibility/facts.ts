/** What a release was seen to do, in a form that allows additions: each subject has a set of facts. */
import { readFileSync, writeFileSync } from 'node:fs';
import { Document, parse, visit } from 'yaml';

const typeOf = (value: unknown) => (value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);

/** Lists every value in a JSON document with its path. All items of an array share one path, such as `a.b[].c`. */
export function entriesOf(path: string, value: unknown): [path: string, value: unknown][] {
  if (typeof value !== 'object' || value === null) return [[path, value]];
  const inner = Object.entries(value).flatMap(([key, item]) =>
    entriesOf(Array.isArray(value) ? `${path}[]` : `${path}.${key}`, item),
  );
  return [[path, value], ...inner];
}

/** Lists only the strings, numbers and booleans. */
export const leavesOf = (path: string, value: unknown) =>
  entriesOf(path, value).filter(([, leaf]) => typeof leaf !== 'object');

/** A schema may loosen or remove a limit and may require fewer fields, so those facts need not be equal. */
function isLoosened(fact: string, current: string[]) {
  if (fact.startsWith('requires ')) {
    const required = current.find((each) => each.startsWith('requires '))?.split(' ');
    return required?.every((name) => name === 'nothing' || fact.split(' ').includes(name));
  }
  const [, keyword, bound, limit] = /^((min|max)(?:imum|Length|Items|Properties)) (.*)/.exec(fact) ?? [];
  if (!keyword) return false;
  const now = current.find((each) => each.startsWith(`${keyword} `))?.split(' ')[1];
  return now === undefined || (bound === 'max' ? Number(now) >= Number(limit) : Number(now) <= Number(limit));
}

export class Facts {
  readonly #bySubject = new Map<string, Set<string>>();

  add(subject: string, ...facts: unknown[]) {
    this.#bySubject.set(subject, new Set([...(this.#bySubject.get(subject) ?? []), ...facts.map(String)]));
  }

  /** Adds the JSON type of every key, and also the value where the path matches `withValue`. */
  addJson(name: string, document: unknown, withValue?: RegExp) {
    for (const [path, value] of entriesOf(name, document)) {
      this.add(path, typeOf(value));
      if (typeof value !== 'object' && withValue?.test(path)) this.add(path, `=${value}`);
    }
  }

  save(file: string) {
    const subjects = [...this.#bySubject.keys()].sort();
    // The paths of an object's or an array's content already imply its type.
    const parents = new Set(subjects.flatMap((subject) => /^(.*)(?:\.[^.[]*|\[\])$/.exec(subject)?.[1] ?? []));
    const rows = subjects
      .map((subject) => [subject, [...(this.#bySubject.get(subject) ?? [])].sort()] as const)
      .filter(([subject, facts]) => !(parents.has(subject) && /^(object|array)$/.test(facts.join())));
    const document = new Document(Object.fromEntries(rows));
    visit(document, { Seq: (_, list) => void (list.flow = true) });
    writeFileSync(file, document.toString({ lineWidth: 0, flowCollectionPadding: false }));
  }

  /** Describes each fact in a saved file that does not hold here. */
  findBroken(file: string) {
    const saved: Record<string, string[]> = parse(readFileSync(file, 'utf8'));
    return Object.entries(saved).flatMap(([subject, facts]) => {
      if (!this.#bySubject.has(subject)) return `${subject} is gone`;
      const current = [...(this.#bySubject.get(subject) ?? [])];
      const lost = facts.filter((fact) => !current.includes(fact) && !isLoosened(fact, current));
      return lost.length > 0 ? `${subject} had [${lost.join(', ')}] and now has [${current.join(', ')}]` : [];
    });
  }
}
