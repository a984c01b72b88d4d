import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../test/support/scratch.ts';

function check(files: Record<string, string>) {
  const root = scratchFolder();
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return spawnSync(process.execPath, [join(import.meta.dirname, 'check-imports.ts'), root], { encoding: 'utf8' });
}

test('names the imports of a cycle between files, between folders, and between C folders', () => {
  const { status, stderr } = check({
    'kube/a.ts': "import type { B } from './b.ts';",
    'kube/b.ts': "export { a } from './a.ts';",
    'cli/one/a.ts': "import '../two/a.ts';",
    'cli/two/b.ts': "await import('../one/b.ts');",
    'dataplane/core/one/a.c': '#include "../two/a.h"',
    'dataplane/core/two/b.h': '#include "../one/b.h"',
  });
  expect(status).toBe(1);
  expect(stderr.match(/form a cycle/g)).toHaveLength(3);
  for (const line of ['kube/a.ts -> kube/b.ts', 'cli/two/b.ts -> cli/one/b.ts', 'one/a.c -> dataplane/core/two/a.h'])
    expect(stderr).toContain(line);
});

test('accepts imports that run in one direction', () => {
  const files = {
    'dataplane/agent/a.ts': "import '../../model/a.ts'; import '../plan/a.ts';",
    'model/a.ts': "import '../dataplane/plan/a.ts';",
    'dataplane/core/a.c': '#include "a.h"',
  };
  expect(check(files)).toMatchObject({ status: 0, stderr: '' });
});
