/**
 * Usage: node hack/check-imports.ts [ROOT]
 *
 * Fails if the source has an import cycle. In each folder, the entries (files and subfolders) must not import each other
 * in a circle, which rules out cycles between files and between folders. Type imports and C includes count too. The usual
 * ESLint plug-ins check neither folders nor C, which is why this is a script of our own.
 */
import { globSync, readFileSync } from 'node:fs';
import { dirname, join, normalize } from 'node:path';
import ts from 'typescript';

const SOURCES = '{bench,cli,crds,dataplane,hack,include,kube,model,operator,service}/**/*.{ts,c,h}';

/** For each entry, the entries beside it that it imports, each with one import as an example. */
type Graph = Map<string, Map<string, string>>;

function importsOf(file: string, text: string): string[] {
  const paths = file.endsWith('.ts')
    ? ts
        .preProcessFile(text)
        .importedFiles.map(({ fileName }) => fileName)
        .filter((path) => path.startsWith('.'))
    : (text.match(/(?<=^#include ")[^"]+/gm) ?? []);
  return paths.map((path) => normalize(join(dirname(file), path)));
}

/**
 * The entries that lead to a file, from the top. The folders in dataplane/ count as top-level ones, because model/ lies
 * between two of them. A C file and its header are one entry.
 */
function entriesOf(file: string): string[] {
  const names = file.replace(/\.[ch]$/, '.[ch]').split('/');
  return names.map((_, depth) => names.slice(0, depth + 1).join('/')).filter((entry) => entry !== 'dataplane');
}

function buildGraph(root: string): Graph {
  const graph: Graph = new Map();
  for (const file of globSync(SOURCES, { cwd: root }).filter((path) => !path.endsWith('.test.ts'))) {
    for (const imported of importsOf(file, readFileSync(join(root, file), 'utf8'))) {
      const [own, other] = [entriesOf(file), entriesOf(imported)];
      const depth = own.findIndex((entry, at) => entry !== other[at]);
      const [from, to] = [own[depth], other[depth]];
      if (from && to) graph.set(from, (graph.get(from) ?? new Map<string, string>()).set(to, `${file} -> ${imported}`));
    }
  }
  return graph;
}

/** Returns each cycle as the imports that form it. */
function findCycles(graph: Graph): string[][] {
  const cycles: string[][] = [];
  const finished = new Set<string>();
  function visit(entry: string, path: string[], imports: string[]): void {
    if (path.includes(entry)) cycles.push(imports.slice(path.indexOf(entry)));
    if (path.includes(entry) || finished.has(entry)) return;
    for (const [next, example] of graph.get(entry) ?? []) visit(next, [...path, entry], [...imports, example]);
    finished.add(entry);
  }
  for (const entry of graph.keys()) visit(entry, [], []);
  return cycles;
}

for (const cycle of findCycles(buildGraph(process.argv[2] ?? '.'))) {
  console.error(['These imports form a cycle:', ...cycle].join('\n  '));
  process.exitCode = 1;
}
