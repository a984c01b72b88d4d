/**
 * Estimates the size of the trie that rte_acl would build, because a build can be neither limited nor interrupted. The
 * trie has a level for each byte of the key, and a node for each set of entries that can still match after the bytes so
 * far. rte_acl shares some nodes that are counted separately here, so the estimate errs on the large side.
 */
import { hostBits, type Prefix } from '../addresses.ts';
import type { Entry, Range } from './entries.ts';

export interface TrieSize {
  /** The build's memory is proportional to the number of nodes. */
  nodes: number;
  /** How often an entry passes a node. The build's time is proportional to this number. */
  steps: number;
  /** The size of the finished trie. */
  bytes: number;
}

const MATCH_BYTES = 128;
const POINTER_BYTES = 8;
/** A node with more ranges than this has a pointer for each value of its byte. */
const MAX_RANGES = 5;

/** An entry, or a part of one, that is one range in each byte: the lowest and the highest value, in turn. */
interface Box {
  bounds: number[];
  /** The sum of these hashes identifies a set of boxes. */
  hash: number;
}

function prefixBounds({ address, length }: Prefix, bytes: number): number[] {
  const bounds: number[] = [];
  address.slice(0, bytes).forEach((byte, index) => bounds.push(byte, byte | hostBits(length, index)));
  return bounds;
}

function portBounds([low, high]: Range): number[][] {
  const [first, last] = [(low + 0xff) >> 8, ((high + 1) >> 8) - 1];
  if (low >> 8 === high >> 8) return [[low >> 8, low >> 8, low & 0xff, high & 0xff]];
  return [
    ...(low >> 8 < first ? [[low >> 8, low >> 8, low & 0xff, 0xff]] : []),
    ...(first <= last ? [[first, last, 0, 0xff]] : []),
    ...(high >> 8 > last ? [[high >> 8, high >> 8, 0, high & 0xff]] : []),
  ];
}

function mixBits(number: number): number {
  const mixed = Math.imul(number ^ (number >>> 7) ^ (number << 13), 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0;
}

function boxesOf(entries: Entry[]): Box[] {
  // rte_acl omits each four-byte word that no entry matches on.
  const bytesOf = (field: 'source' | 'destination'): number =>
    4 * Math.ceil(entries.reduce((longest, entry) => Math.max(longest, entry[field].length), 0) / 32);
  const [sourceBytes, destinationBytes] = [bytesOf('source'), bytesOf('destination')];
  const boxes: Box[] = [];
  for (const { classes, source, destination, sourcePorts, destinationPorts } of entries) {
    const start = classes.concat(prefixBounds(source, sourceBytes), prefixBounds(destination, destinationBytes));
    for (const from of portBounds(sourcePorts))
      for (const to of portBounds(destinationPorts))
        boxes.push({ bounds: start.concat(from, to), hash: mixBits(boxes.length + 1) });
  }
  return boxes;
}

/** The index of the range that holds each value of the byte. */
const rangeOf = new Uint16Array(257);

/** Splits a byte's values at the bounds of all boxes. Fills in `rangeOf`, and returns the number of ranges. */
function cutAt(boxes: Box[], at: number): number {
  rangeOf.fill(0);
  for (const { bounds } of boxes) rangeOf[bounds[at] ?? 0] = rangeOf[(bounds[at + 1] ?? 0) + 1] = 1;
  let last = (rangeOf[0] = 0);
  for (let value = 1; value < 256; value++) rangeOf[value] = last += rangeOf[value] ?? 0;
  return last + 1;
}

/** Returns the distinct sets of boxes that the ranges hold. */
function partition(boxes: Box[], at: number, rangeCount: number): Box[][] {
  if (rangeCount === 1) return [boxes];
  const ranges: Box[][] = [];
  while (ranges.length < rangeCount) ranges.push([]);
  for (const box of boxes) {
    const last = rangeOf[box.bounds[at + 1] ?? 0] ?? 0;
    for (let range = rangeOf[box.bounds[at] ?? 0] ?? 0; range <= last; range++) ranges[range]?.push(box);
  }
  const seen = new Set<number>();
  return ranges.filter((range) => {
    const hashSum = range.reduce((sum, { hash }) => sum + hash, 0);
    return range.length > 0 && !seen.has(hashSum) && seen.add(hashSum);
  });
}

/** Returns undefined as soon as the estimate exceeds `limit`, so the limit also bounds this function's time. */
export function trieSize(entries: Entry[], limit: Pick<TrieSize, 'nodes' | 'steps'>): TrieSize | undefined {
  const size = { nodes: 0, steps: 0, bytes: 0 };

  function grow(nodes: number, steps: number, bytes: number): boolean {
    size.nodes += nodes;
    size.steps += steps;
    size.bytes += bytes;
    return size.nodes <= limit.nodes && size.steps <= limit.steps;
  }

  function fits(boxes: Box[], at: number): boolean {
    const levels = ((boxes[0]?.bounds.length ?? 0) - at) / 2;
    if (boxes.length === 1) return grow(levels + 1, levels, levels * 3 * POINTER_BYTES + MATCH_BYTES);
    const rangeCount = cutAt(boxes, at);
    if (!grow(1, boxes.length, POINTER_BYTES * (rangeCount > MAX_RANGES ? 256 : rangeCount))) return false;
    if (levels > 1) return partition(boxes, at, rangeCount).every((range) => fits(range, at + 2));
    return grow(rangeCount, 0, rangeCount * MATCH_BYTES);
  }

  return entries.length <= limit.nodes && fits(boxesOf(entries), 0) ? size : undefined;
}
