import { relative } from 'node:path';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import imports from './.dependency-cruiser.cjs';

const hostFiles = new RegExp(imports.forbidden.find(({ name }) => name === 'node-at-the-edges').from.pathNot);

/** All that may be taken from node:fs outside src/user-files. Without `openSync`, the two that write reach only standard output and error. */
// prettier-ignore
const READING = [
  'accessSync', 'closeSync', 'constants', 'existsSync', 'fstatSync', 'lstatSync', 'readFileSync', 'readSync', 'readdirSync',
  'realpathSync', 'statSync', 'Stats', 'write', 'writeSync',
];
const message = 'Change files through src/user-files/changes.ts, so that cpm undo can take the change back.';

export default defineConfig(
  { ignores: ['dist/', '**/generated/'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  // Control characters are this project's daily bread.
  { rules: { curly: ['error', 'multi-line'], eqeqeq: 'error', 'no-control-regex': 'off' } },
  {
    files: ['{src,scripts,bench}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['src/**'],
    ignores: [(path) => hostFiles.test(relative(import.meta.dirname, path).replaceAll('\\', '/'))],
    rules: { 'no-restricted-globals': ['error', 'process', 'Buffer', 'setImmediate'] },
  },
  {
    files: ['src/**'],
    ignores: ['src/user-files/{changes,journal,lock,paths,read-journal,store}.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          paths: [{ name: 'node:fs', allowImportNames: READING, message }],
          patterns: [{ regex: '^(fs|(node:)?fs/promises)$', message }],
        },
      ],
      'no-restricted-syntax': [
        'error',
        {
          selector: ':matches(ImportExpression, CallExpression) > Literal[value=/^(node:)?fs($|\\W)/]',
          message,
        },
      ],
    },
  },
  { files: ['.*.cjs'], languageOptions: { sourceType: 'commonjs' } },
);
