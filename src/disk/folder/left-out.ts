// The host files that a folder drive does not show, and when the user hears of them.
import { printable } from '../../text.js';
import { isValidName, matchesPadded, padName } from '../names.js';
import { hostPath, nameInPath, typedName } from './host-names.js';
import type { Mirror } from './mirror.js';

const NAMES_SHOWN = 2;
const ODD_NAMES_EXAMINED = 20;
/** Dot files, editors' backups and our own snapshots, which nobody expects to find in CP/M. */
const NOT_MISSED = /^[.#]|~$|\.snapshot$/;

/** Why a file is left out. Nothing is said of one that is `in use`, such as a mounted image. */
export type Reason =
  'not 8.3' | 'same name as another' | 'no room' | 'too large' | 'left by an earlier batch' | 'in use';

/** A few paths, and how many more there are. */
export function someOf(paths: readonly string[]): string {
  const more = paths.length > NAMES_SHOWN ? ` and ${paths.length - NAMES_SHOWN} more` : '';
  return printable(paths.slice(0, NAMES_SHOWN).join(', ')) + more;
}

/** Once a file is left out it stays out, so that erasing others brings no unseen file within the guest's reach. */
export class LeftOut {
  /** By path. Names that are not 8.3 speak for themselves, and are not here. */
  readonly reasons = new Map<string, Reason>();
  private readonly told = new Set<string>();

  constructor(private readonly mirror: Mirror) {}

  /** Tells the user of the files that a padded name with wildcards would have matched, or that share one which `isFound`. */
  tellOfMatches(pattern: string, isFound: boolean): void {
    const { folder, options } = this.mirror;
    const isMatch = (path: string): boolean => {
      const name = nameInPath(path);
      if (pattern[0] !== '?' && pattern[0] !== name[0].toUpperCase()) return false;
      return matchesPadded(pattern, isValidName(name) ? padName(name) : typedName(name));
    };
    const odd = (isFound ? [] : folder.list())
      .flatMap(({ user, names }) =>
        names
          .filter((name) => isMatch(name) && !isValidName(name) && !NOT_MISSED.test(name))
          .map((name) => hostPath(user, name)),
      )
      .filter((path, index) => {
        if (options.aliases?.has(path)) return false;
        if (index >= ODD_NAMES_EXAMINED) return true;
        // Links to folders are no more missed than folders are.
        const stats = folder.stat(path);
        return stats && !options.runFiles.has(stats);
      });
    this.tell([
      ...odd.map((path): [string, Reason] => [path, 'not 8.3']),
      ...[...this.reasons].filter(([path]) => isMatch(path)),
    ]);
  }

  private tell(files: [path: string, Reason][]): void {
    const groups = new Map<Reason, string[]>();
    for (const [path, reason] of files) {
      if (reason === 'in use' || this.told.has(path)) continue;
      this.told.add(path);
      if (!groups.has(reason)) groups.set(reason, []);
      groups.get(reason)!.push(path);
    }
    if (groups.size === 0) return;
    const parts = Array.from(groups, ([reason, paths]) => `${someOf(paths)} (${reason})`);
    this.mirror.options.onNotice(`left out of ${this.mirror.folder.title}: ${parts.join('; ')}`);
  }
}
