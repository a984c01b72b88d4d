/** Reads the manifest and the commands of README.md, so that tests run exactly what a reader would copy. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const README = readFileSync(join(import.meta.dirname, '../../../README.md'), 'utf8');

/** Returns the first fenced block of README.md that contains `words`. */
export function readmeBlock(words: string) {
  const blocks = [...README.matchAll(/^```\w+\n([^]*?)^```/gm)].map(([, text]) => text);
  const block = blocks.find((text) => text.includes(words));
  if (!block) throw new Error(`README.md has no code block that contains "${words}"`);
  return block;
}

/** Saves the README's manifest as edge.yaml in the folder, and returns the path. */
export function saveReadmeManifest(folder: string) {
  const path = join(folder, 'edge.yaml');
  writeFileSync(path, readmeBlock('kind: EventDevice'));
  return path;
}
