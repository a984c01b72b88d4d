/**
 * Foretells the trie that rte_acl builds, since a build can be neither limited nor stopped. The trie has a level for
 * each byte of the key, and a node for each set of entries that the bytes so far can leave in the running. rte_acl
 * shares some nodes that are counted apart here, so this errs on the large side.
 */
import { hostBits, type Prefix } from '../../../crds/addresses.ts';
import type { Entry, Range } from './entries.ts';

export interface TrieSize {
  /** The build's memory follows this. */
  nodes: number;
  /** How often an entry passes a node. The build's time follows this. */
  steps: number;
  /** Of the finished table. */
  bytes: number;
}

const MATCH_BYTES = 128;
const POINTER_BYTES = 8;
/** A node with more ranges than this has a pointer for each value of its byte. */
const MAX_RANGES = 5;

/** An entry, or a part of one, that is one range in each byte: the lowest and the highest value, in turn. */
interface Box {
  bounds: number[];
  /** Sets of boxes are told apart by the sum of these. */
  mark: number;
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

function scramble(number: number): number {
  const mixed = Math.imul(number ^ (number >>> 7) ^ (number << 13), 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0;
}

function boxesOf(entries: Entry[]): Box[] {
  // rte_acl leaves out each four bytes that no entry looks at.
  const bytesOf = (field: 'source' | 'destination'): number =>
    4 * Math.ceil(entries.reduce((longest, entry) => Math.max(longest, entry[field].length), 0) / 32);
  const [sourceBytes, destinationBytes] = [bytesOf('source'), bytesOf('destination')];
  const boxes: Box[] = [];
  for (const { kinds, source, destination, sourcePorts, destinationPorts } of entries) {
    const start = kinds.concat(prefixBounds(source, sourceBytes), prefixBounds(destination, destinationBytes));
    for (const from of portBounds(sourcePorts))
      for (const to of portBounds(destinationPorts))
        boxes.push({ bounds: start.concat(from, to), mark: scramble(boxes.length + 1) });
  }
  return boxes;
}

/** For each value of the byte, which range it is in. */
const rangeOf = new Uint16Array(257);

/** Cuts a byte at the ends of all boxes. Fills in `rangeOf`, and gives the number of ranges. */
function cutAt(boxes: Box[], at: number): number {
  rangeOf.fill(0);
  for (const { bounds } of boxes) rangeOf[bounds[at] ?? 0] = rangeOf[(bounds[at + 1] ?? 0) + 1] = 1;
  let last = (rangeOf[0] = 0);
  for (let value = 1; value < 256; value++) rangeOf[value] = last += rangeOf[value] ?? 0;
  return last + 1;
}

/** The distinct sets of boxes that the ranges hold. */
function shareOut(boxes: Box[], at: number, rangeCount: number): Box[][] {
  if (rangeCount === 1) return [boxes];
  const ranges: Box[][] = [];
  while (ranges.length < rangeCount) ranges.push([]);
  for (const box of boxes) {
    const last = rangeOf[box.bounds[at + 1] ?? 0] ?? 0;
    for (let range = rangeOf[box.bounds[at] ?? 0] ?? 0; range <= last; range++) ranges[range]?.push(box);
  }
  const seen = new Set<number>();
  return ranges.filter((range) => {
    const marks = range.reduce((sum, { mark }) => sum + mark, 0);
    return range.length > 0 && !seen.has(marks) && seen.add(marks);
  });
}

/** Gives nothing if the trie would be over `limit`, and takes no longer to find that out. */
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
    if (levels > 1) return shareOut(boxes, at, rangeCount).every((range) => fits(range, at + 2));
    return grow(rangeCount, 0, rangeCount * MATCH_BYTES);
  }

  return entries.length <= limit.nodes && fits(boxesOf(entries), 0) ? size : undefined;
}
