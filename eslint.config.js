import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const tests = ['test/**', '**/*.test.ts', '*.config.{js,ts}'];

/** Keeps `folders` from importing `forbidden`; docs/architecture.md gives the reasons. */
const layer = (folders, forbidden) => ({
  files: folders.map((folder) => `${folder}/**`),
  ignores: tests,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: `^\\.\\.?/(.*/)?(${forbidden.join('|')})/` }] }] },
});

export default defineConfig(
  { ignores: ['build', 'dist', 'test/compatibility/releases'] },
  { languageOptions: { globals: globals.node } },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['**/*.ts'],
    ignores: tests,
    extends: [tseslint.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      complexity: ['error', 15],
      'max-depth': ['error', 3],
    },
  },
  layer(['crds'], ['dataplane', 'kube', 'service', 'operator', 'cli']),
  layer(['kube', 'service'], ['dataplane', 'operator', 'cli']),
  layer(['dataplane/plan', 'dataplane/stages', 'dataplane/filter'], ['agent', 'kube', 'service', 'operator', 'cli']),
  layer(['dataplane/agent'], ['operator', 'cli']),
  layer(['operator'], ['dataplane/agent', 'cli']),
);
