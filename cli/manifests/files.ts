import { createReadStream, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { MiB } from '../../crds/units.ts';
import { InputError, systemReason } from '../input-error.ts';
import { STANDARD_STREAM } from '../standard-streams.ts';
import { LIMITS } from './limits.ts';

/** Editors keep their lock and swap files under names that start with a dot. */
const MANIFEST_NAME = /^[^.].*\.(ya?ml|json)$/i;
/** These files are not manifests, but are often in the same folder as a TypeScript plug-in's manifest. */
const PROJECT_FILE = /^(package(-lock)?|[jt]sconfig(\..+)?)\.json$/;

export interface ManifestFile {
  name: string;
  text: string;
}

/** Expands `-f` arguments into a list of distinct files. As in kubectl, subfolders are skipped. */
export function listManifestFiles(paths: string[]): string[] {
  const files = paths.flatMap((path) => (path === STANDARD_STREAM ? [path] : filesAt(path)));
  return [...new Map(files.map((file) => [resolve(file), file])).values()];
}

function filesAt(path: string): string[] {
  try {
    if (!statSync(path).isDirectory()) return [path];
    return readdirSync(path, { withFileTypes: true })
      .filter((entry) => !entry.isDirectory() && MANIFEST_NAME.test(entry.name) && !PROJECT_FILE.test(entry.name))
      .map((entry) => join(path, entry.name))
      .sort();
  } catch (error) {
    throw new InputError(`${path}: cannot read it: ${systemReason(error)}`);
  }
}

export function displayName(file: string): string {
  return file === STANDARD_STREAM ? '<stdin>' : file;
}

export async function readManifestFile(file: string): Promise<ManifestFile> {
  const name = displayName(file);
  const limit = LIMITS.mebibytes * MiB;
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of file === STANDARD_STREAM ? process.stdin : createReadStream(file)) {
      size += (chunk as Buffer).length;
      chunks.push(chunk as Buffer);
      if (size > limit) break;
    }
  } catch (error) {
    throw new InputError(`${name}: cannot read it: ${systemReason(error)}`);
  }

  const text = decode(Buffer.concat(chunks));
  if (text.includes('\0')) throw new InputError(`${name}: this is not UTF-8 or UTF-16 text: -f takes YAML or JSON`);
  if (size > limit) throw new InputError(`${name}: larger than the limit of ${LIMITS.mebibytes} MiB: split the file`);
  return { name, text };
}

function decode(bytes: Buffer): string {
  return (
    new TextDecoder(encodingOf(bytes))
      .decode(bytes)
      .replace(/\r\n?/g, '\n')
      // Concatenated files have byte-order marks in the middle.
      .replace(/^\uFEFF+/gm, '')
  );
}

/** YAML starts with a byte-order mark or an ASCII character, so the first two bytes identify the encoding. */
function encodingOf([first, second]: Buffer): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}
