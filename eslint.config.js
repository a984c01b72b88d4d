import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const tests = ['test/**', '**/*.test.ts', '*.config.{js,ts}'];

const importsFrom = (folders) => `^\\.\\.?/(.*/)?(${folders.join('|')})/`;

/** Keeps `folders` from importing `forbidden`, and from importing more than types from `typesOnly`. */
function layer(folders, forbidden, typesOnly = [], morePatterns = []) {
  const patterns = [
    { regex: importsFrom(forbidden), message: 'docs/architecture.md says what this folder may import.' },
    ...typesOnly.map((folder) => ({
      regex: importsFrom([folder]),
      allowTypeImports: true,
      message: `Only \`import type\` is allowed from ${folder}/ here; docs/architecture.md says why.`,
    })),
    ...morePatterns,
  ];
  return {
    files: folders.map((folder) => `${folder}/**/*.ts`),
    ignores: tests,
    rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
  };
}

/** A kind's folder is found by name at run time, and nothing imports it. */
const aKind = '(?<!crds/)(stages|interfaces|schedulers)';
const kindLayer = [
  [aKind, 'kube', 'operator', 'cli'],
  ['plan', 'agent'],
];
const siblingKind = { regex: '^\\.\\./\\w+/', message: "A kind must not import another kind's folder." };

export default defineConfig(
  { ignores: ['build', 'dist', 'test/compatibility/releases'] },
  { languageOptions: { globals: globals.node } },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.ts'],
    ignores: tests,
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { project: './tsconfig.json', tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      complexity: ['error', 15],
      'max-depth': ['error', 3],
    },
  },
  layer(['crds'], ['dataplane', 'model', 'kube', 'service', 'operator', 'cli']),
  layer(['service'], ['crds', 'kube', 'dataplane', 'model', 'operator', 'cli']),
  layer(['kube'], ['crds', 'dataplane', 'model', 'operator', 'cli']),
  layer(['dataplane/filter'], [aKind, 'crds', 'plan', 'agent', 'model', 'kube', 'service', 'operator', 'cli']),
  layer(['dataplane/abi'], [aKind, 'filter', 'plan', 'agent', 'model', 'kube', 'service', 'operator', 'cli']),
  layer(['dataplane/plan'], [aKind, 'agent', 'model', 'service', 'operator', 'cli'], ['kube']),
  layer(['dataplane/{stages,interfaces,schedulers}'], ...kindLayer),
  layer(['dataplane/{stages,interfaces,schedulers}/*'], ...kindLayer, [siblingKind]),
  layer(['model'], [aKind, 'dataplane/agent', 'operator', 'cli']),
  layer(['dataplane/agent'], [aKind, 'operator', 'cli']),
  layer(['operator'], [aKind, 'dataplane/agent', 'cli']),
  layer(['cli'], [aKind, 'operator']),
);
