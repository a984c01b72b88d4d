import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../support/scratch.ts';

const SOURCE = '.prettierrc.json Makefile package.json cli crds dataplane hack include kube model service'.split(' ');
const page = readFileSync('docs/extending.md', 'utf8');
const blocks = (language: string) =>
  [...page.matchAll(new RegExp(`^\`{3}${language}\n([^]*?)^\`{3}`, 'gm'))].map(([, text]) => text);

test('the interface kind in docs/extending.md takes one folder and one line, and carries packets', () => {
  const cwd = scratchFolder();
  // The objects come last, so that make finds them newer than their sources.
  for (const path of [...SOURCE, 'build/dataplane']) cpSync(path, join(cwd, path), { recursive: true });
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));

  const [line] = blocks('text');
  expect(line.trim().split('\n')).toHaveLength(1);
  const list = join(cwd, 'crds/interfaces.ts');
  writeFileSync(list, readFileSync(list, 'utf8').replace(/export const interfaceKinds = \{\n/, `$&${line}`));
  for (const text of blocks('(?:ts|c)')) {
    const path = join(cwd, /^\/\/ (dataplane\/interfaces\/zero\/\S+)/.exec(text)[1]);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }

  const [commands] = blocks('sh');
  const script = commands.replace('evpipe run', '$& -o json');
  const env = { ...process.env, MAKEFLAGS: '--silent', npm_config_loglevel: 'silent' };
  const report = JSON.parse(execFileSync('bash', ['-ec', script], { cwd, env, encoding: 'utf8', stdio: 'pipe' }));
  expect(report.pipelines.demo).toMatchObject({ received: 1000, transmitted: 1000, transmittedBytes: 60_000 });

  // A newcomer's mistakes must give errors that name the fix, and no crash.
  const errorAfter = (file: string, from: string, to: string) => {
    const path = join(cwd, 'dataplane/interfaces/zero', file);
    const before = readFileSync(path, 'utf8');
    writeFileSync(path, before.replace(from, to));
    const { stderr } = spawnSync('bash', ['-ec', script.replace(/npm run generate.*\nmake\n/, '')], {
      cwd,
      env,
      encoding: 'utf8',
    });
    writeFileSync(path, before);
    return stderr;
  };
  expect(errorAfter('abi.ts', 'uint64_t', 'uint32_t')).toContain('another version of zero_settings');
  expect(errorAfter('plan.ts', 'cannotTransmit', 'other')).toContain('interface kind zero cannot transmit');
  expect(errorAfter('runtime.ts', 'encode:', 'other:')).toContain('check `encode` in its runtime.ts');
});
