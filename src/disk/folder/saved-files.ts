// The folder that keeps what programs have saved on an archive, or on an image that can only be read.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError } from '../../errors.js';
import { fileError, isWritable, kindOfPath, namesIn, readUserFile } from '../../host-files.js';
import { makeFolders } from '../../user-files/changes.js';
import { savesFolder } from '../../user-files/paths.js';
import { MAX_CONTAINER_SIZE } from '../container/container.js';
import { Directory } from '../directory.js';
import type { Drive, NoticeListener } from '../drive.js';
import { FileSystem, type NewFile, readContent } from '../file-system.js';
import { displayName } from '../names.js';
import { mountFolder } from './mount-folder.js';

const DIGEST_LENGTH = 12;
/** With the digest, this much of any name fits in a host's 255 bytes. */
const NAME_LIMIT = 60;

/** One download's saved files. They are written through a folder drive, which keeps two runs from losing each other's. */
export class SavedFiles {
  /** It is named NAME-DIGEST, and found by the digest of the download's content alone. */
  readonly folder: string;
  private drive: Drive | undefined;

  constructor(
    download: string,
    private readonly onNotice: NoticeListener,
  ) {
    const content = readUserFile(download, 'an archive', MAX_CONTAINER_SIZE);
    const digest = createHash('sha256').update(content).digest('hex').slice(0, DIGEST_LENGTH);
    const stem = `${basename(download).slice(0, NAME_LIMIT)}-`;
    const names = namesIn(savesFolder());
    const own = names.find((name) => name.endsWith(`-${digest}`));
    this.folder = join(savesFolder(), own ?? stem + digest);
    if (kindOfPath(this.folder) === 'folder') this.drive = mountFolder(this.folder, { onNotice });
    for (const name of own ? [] : names) {
      const other = join(savesFolder(), name);
      if (name.slice(0, -DIGEST_LENGTH) !== stem || namesIn(other).length === 0) continue;
      onNotice(`another ${basename(download)} has saved files, which are not used here, in ${other}`);
    }
  }

  /** The files that earlier runs saved. */
  read(): NewFile[] {
    const { drive } = this;
    if (!drive) return [];
    return Array.from(Directory.of(drive).files().values(), (file) => ({
      user: file.user,
      name: displayName(file.name),
      padded: file.name,
      bytes: readContent(drive, file),
    }));
  }

  /** Makes the folder if need be, and refuses one that cannot be written. */
  prepare(): void {
    const { folder, onNotice } = this;
    try {
      makeFolders(folder);
      if (!isWritable(folder, statSync(folder))) {
        throw new InputError(`cannot save files in ${folder}: it is a read-only folder`);
      }
    } catch (error) {
      throw fileError('save files in', folder, error);
    }
    // Whatever is there by now is another run's, which this run has not seen and must not replace.
    this.drive ??= mountFolder(folder, { onNotice, only: () => false });
  }

  /** Stores some files and erases others. What the host refuses is tried again by the next call. */
  update(written: readonly NewFile[], erased: readonly Pick<NewFile, 'user' | 'name'>[]): void {
    const { drive } = this;
    if (!drive) return;
    if (erased.length > 0) new FileSystem(drive).removeAll(erased);
    if (written.length > 0) new FileSystem(drive).writeAll(written);
    drive.flush();
  }

  close(): void {
    this.drive?.close();
  }
}
