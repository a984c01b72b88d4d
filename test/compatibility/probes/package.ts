import { copyFileSync, existsSync, globSync, readFileSync } from 'node:fs';
import { join, matchesGlob } from 'node:path';
import ts from 'typescript';
import type { Checkout } from '../checkout.ts';
import { Facts } from '../facts.ts';

const COMPILER_OPTIONS = {
  module: ts.ModuleKind.NodeNext,
  target: ts.ScriptTarget.ES2023,
  lib: ['lib.es2023.d.ts'],
  types: [],
  strict: true,
  noEmit: true,
};

/** Names need no type information, so this skips the dependencies, which would take seconds to load. */
function exportedTypes(entry: string) {
  const options = { ...COMPILER_OPTIONS, lib: undefined, noLib: true };
  const host = ts.createCompilerHost(options);
  host.fileExists = (file) => !file.includes('/node_modules/') && existsSync(file);
  const program = ts.createProgram([entry], options, host);
  const checker = program.getTypeChecker();
  const resolve = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  return checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)!)!)
    .filter((symbol) => !checker.isUnknownSymbol(resolve(symbol)) && resolve(symbol).flags & ts.SymbolFlags.Type)
    .map(({ name }) => name);
}

/** What `import` and the `bin` field give a user of the npm package. */
export async function packageExports({ root }: Checkout) {
  const { name, exports, bin, files } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const facts = new Facts();
  for (const [command, file] of Object.entries<string>(bin))
    if (existsSync(join(root, file))) facts.add('bin', command);

  // dist/ mirrors the source tree, and need not be built.
  const entry = join(root, (exports['.'].default ?? exports['.']).replace(/^\.\/dist\/(.*)\.js$/, '$1.ts'));
  for (const [key, value] of Object.entries<{ safeParse?: unknown }>(await import(entry))) {
    facts.add(
      `${name} ${key}`,
      typeof value === 'string' ? `=${value}` : value.safeParse ? 'zod schema' : typeof value,
    );
  }
  for (const key of exportedTypes(entry)) facts.add(`${name} ${key}`, 'type');

  const isPacked = (file: string) =>
    file === 'package.json' || files.some((pattern) => matchesGlob(file, pattern) || file.startsWith(`${pattern}/`));
  for (const [subpath, target] of Object.entries<string>(exports)) {
    if (subpath === '.') continue;
    const [prefix] = target.slice('./'.length).split('*');
    for (const file of globSync(target, { cwd: root }).filter(isPacked)) {
      facts.add('subpaths', subpath.replace('*', file.slice(prefix.length)));
    }
  }
  facts.add('headers', ...globSync('include/*', { cwd: root }).filter(isPacked));
  return facts;
}

/** Checks the release's TypeScript plug-in against the checkout's types, since running it ignores them. */
export async function pluginTypes(checkout: Checkout, release: string) {
  const folder = checkout.scratchFolder();
  copyFileSync(join(release, 'inputs/plugins/stage.ts'), join(folder, 'stage.ts'));
  copyFileSync(join(checkout.root, 'include/evpipe_stage.d.ts'), join(folder, 'evpipe_stage.d.ts'));
  const program = ts.createProgram([join(folder, 'stage.ts')], { ...COMPILER_OPTIONS, skipLibCheck: true });
  const errors = ts
    .getPreEmitDiagnostics(program)
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, ' '));
  const facts = new Facts();
  facts.add('stage.ts', ...(errors.length > 0 ? errors : ['compiles']));
  return facts;
}
