/**
 * Usage: node test/support/run/bundle.ts FOLDER
 *
 * Bundles each program with its libraries. The tests start a program hundreds of times, and half of each start would go
 * into finding and loading 400 modules. FOLDER is a path from the top of the checkout, so that the bundles find koffi.
 */
import { globSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { build, type Plugin } from 'rolldown';
import { bundlePath, PROGRAMS } from './programs.ts';

const ROOT = join(import.meta.dirname, '../../..');
const KIND_LOADER = join(ROOT, 'dataplane/plan/kinds/load.ts');
const KIND_IMPORT = 'import(/* @vite-ignore */ url.href)';
const BUILTIN = '\0builtin:';

/** The loader computes each kind's path, which a bundler cannot follow. */
const includeKinds: Plugin = {
  name: 'include-kinds',
  transform(code, file) {
    if (file !== KIND_LOADER) return undefined;
    if (!code.includes(KIND_IMPORT))
      throw new Error(`${file} no longer has ${KIND_IMPORT}: update ${import.meta.filename}`);
    const paths = globSync('{stages,interfaces,schedulers}/*/{plan,runtime}.ts', { cwd: join(ROOT, 'dataplane') });
    const imports = paths.map((path) => `'${path}': () => import('../../${path}')`);
    return code.replace(KIND_IMPORT, `({ ${imports.join()} })[path]()`);
  },
};

/** Our modules keep their own URLs, so that they still find the files beside them. */
function keepUrls(folder: string): Plugin {
  return {
    name: 'keep-urls',
    transform: (code, file) =>
      file.endsWith('.ts')
        ? code.replaceAll('import.meta.url', `new URL('${relative(folder, file)}', import.meta.url).href`)
        : undefined,
  };
}

/**
 * An import would load each of Node's own modules at the start, even for a command that never uses it. `require` itself
 * comes from node:module.
 */
const requireBuiltins: Plugin = {
  name: 'require-builtins',
  resolveId: (name, _, { kind }) =>
    kind === 'import-statement' && isBuiltin(name) && name !== 'node:module' ? BUILTIN + name : undefined,
  load: (id) => (id.startsWith(BUILTIN) ? `module.exports = require('${id.slice(BUILTIN.length)}');` : undefined),
};

for (const [name, source] of Object.entries(PROGRAMS)) {
  const file = bundlePath(process.argv[2], name);
  await build({
    input: join(ROOT, source),
    platform: 'node',
    // koffi is native. The Kubernetes library is 17 MB, and few tests load it.
    external: ['koffi', '@kubernetes/client-node'],
    plugins: [includeKinds, keepUrls(dirname(file)), requireBuiltins],
    output: { file, codeSplitting: false, comments: false },
  });
}
