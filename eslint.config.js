import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

/** The folders of src/, from the top down. A folder may not import from one that is listed above it. */
const LAYERS = [
  ['cli', 'library'],
  ['tui'],
  ['lab'],
  ['machine'],
  ['cpu', 'devices', 'disk', 'system', 'patch', 'terminal'],
];
const HOST_FREE = ['machine', 'cpu', 'devices'];

const layerRules = LAYERS.flatMap((folders, depth) =>
  folders.map((folder) => {
    const patterns = LAYERS.slice(0, depth)
      .flat()
      .map((above) => ({ regex: `^(\\.\\./)+${above}/`, message: `${folder} sits below ${above}.` }));
    if (HOST_FREE.includes(folder)) {
      patterns.push({ regex: '^node:|/host-files\\.js$', message: `${folder} knows nothing of the host.` });
    }
    return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
  }),
);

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
  layerRules,
);
