// The rules for imports. docs/architecture.md gives the reasons.

/** The folders of src/, from the top down. A folder may not import from one that is listed above it. */
const LAYERS = [
  'cli',
  'library',
  'web',
  'tui',
  'lab',
  'debug',
  'runtime',
  'keys',
  'machine',
  'cpu|devices|disk|system|patch|terminal',
  'user-files',
];
/** The files whose job is to reach the host. */
const HOST =
  '^src/(cli/|library/|tui/|index\\.ts|host-[^/]+\\.ts|user-files/|disk/folder/|disk/mount\\.ts|.*/host/)';

module.exports = {
  forbidden: [
    { name: 'no-circles', severity: 'error', from: {}, to: { circular: true } },
    ...LAYERS.slice(1).map((layer, index) => ({
      name: 'imports-run-down',
      severity: 'error',
      from: { path: `^src/(${layer})/` },
      to: { path: `^src/(${LAYERS.slice(0, index + 1).join('|')})/` },
    })),
    {
      name: 'helpers-know-no-layer',
      severity: 'error',
      from: { path: '^src/[^/]+$', pathNot: '^src/index' },
      to: { path: '^src/.+/' },
    },
    {
      name: 'node-at-the-edges',
      severity: 'error',
      from: { pathNot: HOST },
      to: { dependencyTypes: ['core'] },
    },
    { name: 'host-at-the-edges', severity: 'error', from: { pathNot: HOST }, to: { path: HOST } },
  ],
  options: { tsPreCompilationDeps: true, doNotFollow: 'node_modules' },
};
