// Bundles the command into dist/.
//
// Start-up time decides the shape. Node's ES module loader alone would use up much of the allowance, so the command
// is CommonJS. All that a plain run needs is one script, which a small launcher loads along with its compiled form.
// Each dynamic import is a file of its own, and so is each large piece of embedded data.
// The script of a worker thread is a second bundle, so that it does not affect how the command's is divided.
import { createHash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { build, type OutputChunk, type Plugin } from 'rolldown';
import { hexWord } from '../../src/hex.js';

const LAUNCHER = 'cpm.cjs';
/** The start of the path of a package's file. */
const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;
/** What `bytesExpression` gives for 12K or more. */
const LARGE_DATA = /base64Bytes\('([^']{16384,})'\)/g;

/** Writes dist/ afresh. */
export async function bundle(): Promise<void> {
  rmSync('dist', { recursive: true, force: true });
  mkdirSync('dist');
  const chunks = [
    ...(await chunksOf('src/cli/cpm.ts', LAUNCHER)),
    ...(await chunksOf('src/lab/host/worker.ts', 'worker.cjs')),
  ];
  for (const { fileName, code } of chunks) {
    // The launcher takes the entry's name, and so its exports, which the other chunks ask for.
    if (fileName === LAUNCHER) writeEntry(code);
    else writeFileSync(join('dist', fileName), code);
  }
  writeLicences(chunks.flatMap(({ moduleIds }) => moduleIds));
}

async function chunksOf(input: string, entryName: string): Promise<OutputChunk[]> {
  const { output } = await build({
    input,
    platform: 'node',
    external: isExternal,
    // Only a part of yargs that we do not use has this.
    transform: { define: { 'import.meta.resolve': 'undefined' } },
    optimization: { inlineConst: { mode: 'all', pass: 2 } },
    preserveEntrySignatures: false,
    plugins: [honourDefaultExports(), moveDataToFiles(), loadTranslatorOnDemand()],
    output: {
      format: 'cjs',
      strict: true,
      entryFileNames: entryName,
      chunkFileNames: '[name]-[hash].cjs',
      dynamicImportInCjs: false,
      comments: false,
      minify: { compress: true, mangle: { keepNames: true } },
    },
    write: false,
  });
  return output.filter((chunk) => chunk.type === 'chunk');
}

function writeEntry(code: string): void {
  const script = `(function (exports, require, __dirname) {${toAscii(code)}\n})`;
  writeFileSync('dist/start.js', script);
  const launcher = readFileSync('scripts/build/launcher.cjs', 'utf8').replace('%BUILD%', hashOf(script));
  writeFileSync(join('dist', LAUNCHER), launcher, { mode: 0o755 });
  // The launcher's caches are good only on this machine.
  writeFileSync('dist/.npmignore', 'compiled\n');
}

/** Packages stay outside, but for those that are only ES modules: requiring one makes Node 22.12 print a warning. */
function isExternal(id: string, importer: string | undefined): boolean {
  if (isBuiltin(id)) return true;
  if (!importer || id.startsWith('.') || isAbsolute(id) || PACKAGE_FOLDER.test(importer)) return false;
  const file = createRequire(import.meta.url).resolve(id);
  const { type } = manifestOf(PACKAGE_FOLDER.exec(file)![0]);
  return file.endsWith('.cjs') || (type !== 'module' && !file.endsWith('.mjs'));
}

/** The packages that have been bundled take their licences with them. */
function writeLicences(files: readonly string[]): void {
  const folders = new Set(files.flatMap((file) => PACKAGE_FOLDER.exec(file)?.[0] ?? []));
  const licences = Array.from(folders, (folder) => {
    const { name, license } = manifestOf(folder);
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
  writeFileSync('dist/LICENSES.txt', licences.sort().join('\n\n'));
}

function manifestOf(folder: string): { name: string; license: string; type?: string } {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
}

function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 16);
}

/**
 * For a file under a package.json of type "module", Rolldown takes the whole of each package for its default export,
 * which is wrong for those that are ES modules. Resolving to the bare path hides the package.json.
 */
function honourDefaultExports(): Plugin {
  return {
    name: 'honour default exports',
    async resolveId(source, importer) {
      return (await this.resolve(source, importer))?.id;
    },
  };
}

/** A core cannot wait for a dynamic import, so the bulk of the translator is a bundle that it requires. */
function loadTranslatorOnDemand(): Plugin {
  return {
    name: 'load the translator on demand',
    async load(id) {
      if (!id.endsWith('compile-region.ts')) return undefined;
      await build({
        input: id,
        output: { file: 'dist/translator.cjs', format: 'cjs', strict: true, minify: true },
      });
      return `export const compileRegion = (...values) => require(__dirname + '/translator.cjs').compileRegion(...values);`;
    },
  };
}

/** One other character would make V8 keep the whole source in two bytes a character. */
function toAscii(code: string): string {
  return code.replace(/[^\x00-\x7f]/g, (character) => `\\u${hexWord(character.charCodeAt(0))}`);
}

/** As a string, data would be copied several times over at each start, whether or not it was used. */
function moveDataToFiles(): Plugin {
  return {
    name: 'move data to files',
    transform(code, id) {
      if (!/[\\/]generated[\\/]/.test(id)) return undefined;
      return code.replace(LARGE_DATA, (_, base64: string) => {
        const name = `data-${hashOf(base64)}.bin`;
        writeFileSync(join('dist', name), base64, 'base64');
        return `new Uint8Array(require('node:fs').readFileSync(__dirname + '/${name}').buffer)`;
      });
    },
  };
}
