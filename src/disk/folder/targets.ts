// Chooses the host file that a guest file becomes, so that it takes the place of none but its own.
import { printable } from '../../text.js';
import type { Permissions } from '../../user-files/changes.js';
import { type DirectoryFile, fileKey } from '../directory.js';
import { displayName } from '../names.js';
import { hostName, hostPath, nameInPath, spells } from './host-names.js';
import type { LeftOut } from './left-out.js';
import type { Mirror, Pair } from './mirror.js';
import type { TextStyle } from './text-style.js';

/** What a file inherits from the one whose place it takes. */
interface Inherited {
  readonly path: string;
  readonly permissions?: Permissions;
  readonly style?: TextStyle;
}

/** Where a file goes on the host. */
export interface Target extends Inherited {
  /** What to tell the user once it is there. */
  readonly notice?: string;
  /** Set if the file is put beside the one that has its name: the path of that one. */
  readonly rival?: string;
  /** Set if it is put there because it is not whole. */
  readonly isPartial?: boolean;
}

/** Why a host file must stay as it is. */
export type Obstacle =
  | 'has changed on the host'
  | 'is write-protected'
  | 'is in use as an image or an output'
  | 'is open in another program';

/** Knows the names that are taken on the host, and those that have been given up. */
export class Targets {
  /** Editors save by renaming the old file away, and the new one should be like it. */
  private readonly former = new Map<string, Inherited>();

  constructor(
    private readonly mirror: Mirror,
    private readonly leftOut: LeftOut,
  ) {}

  /** Why a pair's host file may not be replaced, renamed or erased, if there is a reason. */
  obstacleTo(pair: Pair): Obstacle | undefined {
    const { folder, options } = this.mirror;
    const stats = folder.stat(pair.path);
    if (!stats) return undefined;
    if (options.runFiles.has(stats)) return 'is in use as an image or an output';
    if (folder.isInUse(pair.path)) return 'is open in another program';
    if (this.mirror.isEditedOnHost(pair)) return 'has changed on the host';
    return folder.mayWrite(pair.path, stats) || folder.isLink(pair.path) ? undefined : 'is write-protected';
  }

  /** Ends a pair, and keeps its place for the next file of that name. */
  forget(pair: Pair): void {
    const key = fileKey(pair.file);
    this.mirror.pairs.delete(key);
    if (pair.storedAs === 'own-name') this.former.set(key, inheritedFrom(pair));
  }

  /** The place of a file. With `cause`, it goes beside that place, even if there is nothing in it. */
  choose(file: DirectoryFile, cause?: string): Target {
    const { folder, pairs, options } = this.mirror;
    const key = fileKey(file);
    const pair = pairs.get(key);
    const obstacle = pair && this.obstacleTo(pair);
    if (pair && !obstacle && cause === undefined) return this.replacing(pair);

    const name = displayName(options.lowerCase ? file.name.toLowerCase() : file.name);
    const inArea = (entry: string): string => hostPath(file.user, entry);
    const known = pair?.storedAs === 'own-name' ? inheritedFrom(pair) : this.former.get(key);
    const alias = [...(options.aliases ?? [])].find(
      ([, padded]) => file.user === 0 && padded === file.name,
    )?.[0];
    const usual = known ?? { path: alias ?? inArea(hostName(name)) };
    const isShadowed = (path: string): boolean =>
      known !== undefined && this.leftOut.reasons.get(path) === 'same name as another';
    // Names that differ only in letter case are one name to CP/M, and to many hosts.
    const taken = new Map(
      [...folder.namesInUse(file.user).map(inArea), ...Array.from(pairs.values(), ({ path }) => path)]
        .filter((path) => !isShadowed(path))
        .map((path) => [path.toUpperCase(), path]),
    );
    const other = taken.get(usual.path.toUpperCase());
    if (cause !== undefined) taken.set(usual.path.toUpperCase(), usual.path);
    let { path } = usual;
    for (let copy = 1; taken.has(path.toUpperCase()); copy++) path = inArea(hostName(name, copy));

    // Another run may remove the rival at any moment, so its name tells more than its status.
    const isNamesake = other !== undefined && spells(nameInPath(other), file.name) && !folder.isNoFile(other);
    if (cause !== undefined || (other !== undefined && (known || isNamesake))) {
      const rival = other ?? usual.path;
      const clash =
        obstacle === 'has changed on the host' ? 'has changed both on the host and in CP/M' : obstacle;
      const story =
        cause === undefined
          ? `${clash ?? 'is on the host too'}; both are kept, CP/M's`
          : `${cause}; what there is of it is kept`;
      return {
        path,
        rival,
        isPartial: cause !== undefined,
        style: usual.style,
        notice: `${folder.describe(rival)} ${story} as ${nameInPath(path)}`,
      };
    }
    if (known) return known;
    const isPlain = path === alias || nameInPath(path) === name || spells(nameInPath(path), file.name);
    return {
      path,
      notice: isPlain
        ? undefined
        : `CP/M's "${printable(displayName(file.name))}" is stored as ${folder.describe(path)}`,
    };
  }

  private replacing(pair: Pair): Target {
    const { folder } = this.mirror;
    const stats = folder.stat(pair.path);
    let notice: string | undefined;
    if (folder.isLink(pair.path)) notice = 'was a symbolic link and is now a file; its target is unchanged';
    else if (stats && stats.nlink > 1) notice = 'had other hard links, which keep the old content';
    return {
      ...inheritedFrom(pair),
      permissions: stats ?? pair.stats,
      notice: notice && `${folder.describe(pair.path)} ${notice}`,
    };
  }
}

function inheritedFrom({ path, stats, text }: Pair): Inherited {
  return { path, permissions: stats, style: text?.style };
}
