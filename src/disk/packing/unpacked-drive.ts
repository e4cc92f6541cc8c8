// ARC and ZIP archives give each member as it was put in, and a guest cannot run GAME.CZM.
import { InputError, unlessRefused } from '../../errors.js';
import { Directory } from '../directory.js';
import type { Drive, NoticeListener } from '../drive.js';
import { FileSystem, readContent } from '../file-system.js';
import { displayName } from '../names.js';
import { OverlayDrive } from '../overlay-drive.js';
import { unpackMembers } from './packed-members.js';
import { TooLarge } from './streams.js';

/** The middle letter of a type marks a squeezed, crunched or LZH file. */
const PACKED_NAME = /[QZY].$/;

/** An archive's drive with an unpacked copy beside each packed member. */
export function withUnpackedCopies(archive: Drive, onNotice: NoticeListener): Drive {
  const drive = new OverlayDrive(archive);
  const members = Array.from(Directory.of(archive).files().values(), (file) => ({
    name: file.name,
    bytes:
      (PACKED_NAME.test(file.name) && unlessRefused(() => readContent(archive, file))) || new Uint8Array(0),
  }));
  try {
    const copies = unpackMembers({ members, problems: [] }).members.flatMap(
      ({ name, bytes, damage }, index) => {
        if (damage) onNotice(`${archive.label}: ${displayName(name)} cannot be unpacked: ${damage}`);
        return name === members[index].name ? [] : [{ user: 0, name: displayName(name), bytes }];
      },
    );
    new FileSystem(drive).writeAll(copies);
  } catch (error) {
    if (!(error instanceof TooLarge || error instanceof InputError)) throw error;
    onNotice(`${archive.label}: its packed members stay packed, for the drive has no room to unpack them`);
  }
  return drive;
}
