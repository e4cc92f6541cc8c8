// Assembles the code in cpm/resident: the fence, and the keeper and installer of an exported patch.
import { makeMovable } from '../../src/patch/movable.js';
import { assembleFile, labelsOf } from './assemble-file.js';
import { bytesExpression, writeGenerated } from './generated.js';

const KEEPER = 'cpm/resident/keeper.asm';

function movableExpression(file: string): string {
  const { code, ...lists } = makeMovable(
    ({ ccpBase, fence }) => assembleFile(file, { CCP: ccpBase, FENCE: fence }).bytes,
  )!;
  return `{ code: ${bytesExpression(code)}, ...${JSON.stringify({ ...lists, labels: offsetsIn(file) })} }`;
}

function offsetsIn(file: string): Record<string, number> {
  return labelsOf(assembleFile(file, { CCP: 0, FENCE: 0 }));
}

/** Writes them as generated modules. Every run needs the fence, so it has a module of its own. */
export function assembleResidents(): void {
  const offsets = Object.entries(offsetsIn(KEEPER)).map(([name, offset]) => [`KEEPER_${name}`, offset]);
  const installer = assembleFile('cpm/resident/installer.asm', Object.fromEntries(offsets));
  writeGenerated(
    'src/patch/generated/fence.ts',
    `export const FENCE = ${movableExpression('cpm/resident/fence.asm')};`,
  );
  writeGenerated(
    'src/patch/generated/installer.ts',
    `export const KEEPER = ${movableExpression(KEEPER)};
export const INSTALLER = {
  code: ${bytesExpression(installer.bytes)},
  labels: ${JSON.stringify(labelsOf(installer, installer.origin))},
};`,
  );
}
