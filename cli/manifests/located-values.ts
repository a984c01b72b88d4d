import { isAlias, isMap, isNode, isScalar, isSeq, visit } from 'yaml';
import type { Alias, Document, Node, Scalar, YAMLMap } from 'yaml';
import { InputError } from '../input-error.ts';
import { LIMITS } from './limits.ts';
import type { FieldPath, Locate } from './problems.ts';

/** Returns `file:line:column` for an offset into a file's text. */
export type Position = (offset: number) => string;

export interface Located {
  value: unknown;
  locate: Locate;
}

type Fields = Record<string, unknown>;

interface Tree {
  value: unknown;
  offset: number;
  children?: Map<string | number, Tree>;
}

export function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/**
 * Converts one file's YAML documents into plain values, and records the position of each value, through aliases and
 * merges too. A null becomes undefined, because the API server treats a null field as absent.
 */
export class LocatedValues {
  readonly #position: Position;
  readonly #aliased = new Map<Alias, Node | undefined>();
  #count = 0;

  constructor(position: Position) {
    this.#position = position;
  }

  read(document: Document): Located {
    const anchors = new Map<string, Node>();
    visit(document, {
      Alias: (_, alias) => void this.#aliased.set(alias, anchors.get(alias.source)),
      Value: (_, node) => {
        if (node.anchor) anchors.set(node.anchor, node);
      },
    });
    const root = this.#convert(document.contents, 0);
    return { value: root.value, locate: (path) => this.#position(deepest(root, path).offset) };
  }

  #convert(node: unknown, depth: number): Tree {
    const offset = offsetOf(node);
    if (++this.#count > LIMITS.values) {
      this.#refuse(node, `more values than the limit of ${LIMITS.values}, with aliases expanded`);
    }
    if (depth > LIMITS.nesting) this.#refuse(node, `aliases nest deeper than the limit of ${LIMITS.nesting} levels`);

    if (isAlias(node)) {
      const target = this.#aliased.get(node) ?? this.#refuse(node, `no anchor &${node.source} comes before this alias`);
      return { ...this.#convert(target, depth), offset };
    }
    if (isSeq(node)) {
      const items = node.items.map((item) => this.#convert(item, depth + 1));
      return { offset, value: items.map(({ value }) => value), children: new Map(items.entries()) };
    }
    if (isMap(node)) {
      const children = this.#fields(node, depth + 1);
      return { offset, value: Object.fromEntries([...children].map(([key, { value }]) => [key, value])), children };
    }
    return { offset, value: isScalar(node) ? this.#scalar(node) : undefined };
  }

  #fields(map: YAMLMap, depth: number): Map<string | number, Tree> {
    const fields = new Map<string | number, Tree>();
    const written = new Set<string>();
    for (const { key, value } of map.items) {
      if (!isScalar(key)) this.#refuse(key, 'a key must be plain text: if this is a template, render it first');
      const name = key.source ?? String(key.value);
      const tree = this.#convert(value, depth);
      if (name === '<<') {
        for (const [merged, field] of this.#merged(tree, key)) fields.set(merged, field);
        continue;
      }
      if (written.has(name)) this.#refuse(key, `"${name}" is given twice: remove one, or put --- between resources`);
      written.add(name);
      fields.set(name, { ...tree, offset: offsetOf(key) });
    }
    return fields;
  }

  /** When several maps are merged, the first wins. As in kubectl, they also override fields above the `<<`. */
  #merged(tree: Tree, key: Scalar): [string | number, Tree][] {
    const sources = Array.isArray(tree.value) ? [...(tree.children?.values() ?? [])] : [tree];
    if (!sources.every(({ value }) => isFields(value))) this.#refuse(key, '<< takes a map, or a list of maps');
    return sources.reverse().flatMap(({ children }) => [...(children ?? [])]);
  }

  #scalar(node: Scalar): unknown {
    if (node.tag === '!') this.#refuse(node, 'YAML drops the "!" before this value: put both in quotes');
    if (typeof node.value === 'string' && node.value.includes('\uFFFD')) {
      this.#refuse(node, 'this value is not UTF-8: save the file as UTF-8');
    }
    return node.value ?? undefined;
  }

  #refuse(node: unknown, message: string): never {
    throw new InputError(`${this.#position(offsetOf(node))}: ${message}`);
  }
}

function offsetOf(node: unknown): number {
  return isNode(node) ? (node.range?.[0] ?? 0) : 0;
}

function deepest(tree: Tree, [step, ...rest]: FieldPath): Tree {
  const child = step === undefined ? undefined : tree.children?.get(step);
  return child ? deepest(child, rest) : tree;
}
