// Mounts anything that is not a folder.
import { InputError } from '../../../errors.js';
import { MAX_RECORDS } from '../../layout.js';
import { GuestImageDrive } from '../guest-drive.js';
import { describeDamage, type FormatOptions, openImage } from './open.js';

/** How to mount an image. */
export interface ImageMountOptions extends FormatOptions {
  /** A read-only mount takes no lock and writes nothing. */
  readonly readOnly?: boolean;
  readonly onNotice: (message: string) => void;
}

/** Mounts an image, a slice of one or an archive. The caller must close the drive. */
export function mountImage(path: string, options: ImageMountOptions): GuestImageDrive {
  const { drive, notices } = openImage(path, options);
  try {
    const { bsh, dsm } = drive.parameters;
    if ((dsm + 1) << bsh > MAX_RECORDS) {
      throw new InputError(
        `${path}: format ${drive.format.name} is larger than the 8 MB that CP/M 2.2 can address; ` +
          'copy its files out with cpm disk get',
      );
    }
    const damage = describeDamage(drive);
    // Reading with a format named outright is the way to rescue what is left.
    if (damage && !(options.readOnly && options.format !== undefined)) throw new InputError(damage);
    if (damage) options.onNotice(damage);
    for (const notice of notices) options.onNotice(notice);
    for (const problem of drive.image.problems ?? []) options.onNotice(`${path}: ${problem}`);
    return new GuestImageDrive(drive.image, drive.format);
  } catch (error) {
    drive.close();
    throw error;
  }
}
