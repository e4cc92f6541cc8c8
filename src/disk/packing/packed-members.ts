// Squeezed, crunched and LZH files as the members of a drive, under their real names.
import { RECORD_SIZE } from '../drive.js';
import { MAX_FILE_SIZE, recordsFor } from '../layout.js';
import { isValidName, padName, STEM_LENGTH } from '../names.js';
import type { Archive, Member } from './archive.js';
import { packingOf, unpackFile } from './packed-file.js';
import { Damage, Output } from './streams.js';

/** A library with its packed members unpacked. */
export function unpackMembers({ members, problems }: Archive): Archive {
  const names = new Set(members.map((member) => member.name));
  // All members share one limit, which a failed attempt also uses up.
  const output = new Output(MAX_FILE_SIZE);
  const unpacked = members.map((member): Member => {
    const packing = packingOf(member.bytes);
    if (!packing) return member;
    try {
      const { name, bytes } = unpackFile(member.bytes, output);
      const real = realName(name);
      // A member whose real name is no use, or is another's, stays as it is.
      if (real === undefined || (names.has(real) && real !== member.name)) return member;
      names.add(real);
      return { name: real, bytes, damage: member.damage };
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      return { ...member, damage: member.damage ?? `it is ${packing}, and ${error.message}` };
    }
  });
  return { members: unpacked, problems };
}

/** A packed file by itself. */
export function readPackedFile(packed: Uint8Array): Archive {
  const { name, bytes, end } = unpackFile(packed, new Output(MAX_FILE_SIZE));
  // One early kind of .ARC file is just its members end to end, with the directory in another file.
  const isFollowed = packingOf(packed.subarray(recordsFor(end) * RECORD_SIZE)) !== undefined;
  return {
    members: [{ name: realName(name) ?? padName('UNNAMED'), bytes }],
    problems: isFollowed ? ['it is several packed files end to end, and only the first is read'] : [],
  };
}

/** The padded form of a name that was packed with a file, perhaps on another system. */
function realName(packed: string): string | undefined {
  const dot = packed.lastIndexOf('.');
  const name = (packed.slice(0, Math.min(dot, STEM_LENGTH)) + packed.slice(dot)).replaceAll(' ', '_');
  return isValidName(name) ? padName(name) : undefined;
}
