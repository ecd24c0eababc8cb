import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

// A folder may import only from the folders after it (docs/architecture.md).
const LAYERS = [
  'cli',
  'doctor',
  'backup',
  'server',
  'oidc',
  'admin',
  'gateways',
  'portal',
  'signin',
  'seeding',
  'importing',
  'upstreams',
  'sessions',
  'access',
  'factors',
  'accounts',
  'clients',
  'keys',
  'audit',
  'platform',
];

const importRules = LAYERS.map((layer, index) => ({
  files: [`src/${layer}/**/*.ts`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        paths:
          layer === 'oidc' ? [] : [{ name: 'oidc-provider', message: 'Only src/oidc/ uses the engine.' }],
        patterns: LAYERS.slice(0, index).map((above) => ({
          regex: `^(\\.\\./)+${above}/`,
          message: `${layer}/ stands below ${above}/ and may not import it.`,
        })),
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['**/dist/', '.gatehouse/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['public/**/*.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts', 'examples/**/*.ts', 'sdk/src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  importRules,
);
