// Bundles the command into dist/.
//
// Start-up time decides the shape. Node's ES module loader alone would use up much of the allowance, so the
// command is CommonJS; and it is split at each dynamic import, so that a run parses only what it needs.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { build, transform } from 'esbuild';

/** Writes dist/ afresh. */
export async function bundle(): Promise<void> {
  // esbuild splits only ES modules, so each chunk is converted afterwards.
  const { outputFiles } = await build({
    entryPoints: { cpm: 'src/cli/cpm.ts' },
    outdir: 'dist',
    outExtension: { '.js': '.cjs' },
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    target: 'node20',
    write: false,
  });
  rmSync('dist', { recursive: true, force: true });
  mkdirSync('dist');
  for (const { path, text } of outputFiles) {
    const { code } = await transform(text, {
      format: 'cjs',
      platform: 'neutral',
      supported: { 'dynamic-import': false },
    });
    writeFileSync(path, code, { mode: code.startsWith('#!') ? 0o755 : 0o644 });
  }
}
