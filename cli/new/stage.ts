import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { packagePath } from '../../service/package.ts';
import { InputError, systemReason } from '../input-error.ts';

/** This limit leaves room for the suffixes that the manifest and the operator add to the name. */
const MAX_NAME_LENGTH = 40;

const SCAFFOLDS = {
  c: { templates: ['stage.c', 'Makefile'], header: 'evpipe_stage.h', code: 'stage.so' },
  ts: { templates: ['stage.ts'], header: 'evpipe_stage.d.ts', code: 'stage.ts' },
};

type Language = keyof typeof SCAFFOLDS;
export const LANGUAGES = Object.keys(SCAFFOLDS);

/** Derives a valid Kubernetes name from the folder's name. */
function nameFor(folder: string): string {
  const plain = basename(resolve(folder))
    .toLowerCase()
    .replaceAll(/[^a-z0-9]+/g, '-');
  return plain.slice(0, MAX_NAME_LENGTH).replaceAll(/^-|-$/g, '') || 'stage';
}

function filesFor(language: Language, name: string): Map<string, string> {
  const { templates, header, code } = SCAFFOLDS[language];
  const read = (path: string): string => readFileSync(packagePath(path), 'utf8');
  const fill = (file: string): string =>
    read(`cli/new/templates/${file}.template`).replaceAll('{{name}}', name).replaceAll('{{code}}', code);
  const filled = [...templates, 'manifest.yaml', 'stage.test.mjs'].map((file) => [file, fill(file)] as const);
  return new Map([...filled, [header, read(`include/${header}`)]]);
}

export function newStage(folder: string, { lang }: { lang: Language }): void {
  const files = filesFor(lang, nameFor(folder));
  const taken = [...files.keys()].find((file) => existsSync(join(folder, file)));
  if (taken) throw new InputError(`${join(folder, taken)} exists already: give another folder`);
  try {
    mkdirSync(folder, { recursive: true });
    for (const [file, text] of files) writeFileSync(join(folder, file), text, { flag: 'wx' });
  } catch (error) {
    throw new InputError(`${folder}: cannot write there: ${systemReason(error)}`);
  }
  const steps = [...(lang === 'c' ? ['make'] : []), 'evpipe run -f .', 'node --test'];
  const next = steps.map((step) => `  ${step}\n`).join('');
  process.stdout.write(`Wrote ${[...files.keys()].join(', ')}. Next, in ${folder}:\n\n${next}`);
}
