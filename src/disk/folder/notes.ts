// What a host file cannot hold by itself: attributes other than read-only, and a guest name that is not the
// host's. It is kept in one hidden file, which exists only while there is something to note.
import { InputError } from '../../errors.js';
import { decodeText } from '../../text.js';
import { READ_ONLY } from '../directory.js';
import { NAME_LENGTH } from '../names.js';
import type { HostFolder } from './host-folder.js';

/** The hidden file's name. */
export const NOTES_FILE = '.cpm-drive.json';
const VERSION = 1;
/** By bit. Read-only is a permission of the host file and is never noted. */
const ATTRIBUTE_NAMES = ['f1', 'f2', 'f3', 'f4', 'f5', 'f6', 'f7', 'f8', '', 'system', 'archive'];
const PADDED_NAME = new RegExp(`^[\\x00-\\x7f]{${NAME_LENGTH}}$`);

/** What is noted about one host file. */
export interface Note {
  /** The padded guest name. */
  readonly name?: string;
  readonly attributes: number;
}

interface StoredNote {
  name?: string;
  attributes?: string[];
}

/** A folder's notes by path. They describe files that a listing has found, and never lead to one. */
export function readNotes(folder: HostFolder): Map<string, Note> {
  if (!folder.stat(NOTES_FILE)) return new Map();
  const refuse = (cause: string): InputError =>
    new InputError(`${folder.describe(NOTES_FILE)}: ${cause}, so file attributes are not kept; delete it`);
  const text = decodeText(folder.read(NOTES_FILE));
  let stored: { version?: unknown; files?: unknown } | null;
  try {
    stored = JSON.parse(text);
  } catch {
    throw refuse('it is not JSON');
  }
  if (stored?.version !== VERSION) throw refuse(`it is not of version ${VERSION}`);
  const notes = new Map<string, Note>();
  for (const [path, note] of Object.entries((stored.files ?? {}) as Record<string, StoredNote | null>)) {
    const { name, attributes: names = [] } = note ?? {};
    if (
      !Array.isArray(names) ||
      (name !== undefined && !(typeof name === 'string' && PADDED_NAME.test(name)))
    ) {
      throw refuse('it is damaged');
    }
    const bits = ATTRIBUTE_NAMES.reduce(
      (sum, known, bit) => (names.includes(known) ? sum | (1 << bit) : sum),
      0,
    );
    notes.set(path, { name, attributes: bits & ~READ_ONLY });
  }
  return notes;
}

/** Sets one path's note, or with none removes it. The file is read afresh, as another run may share it. */
export function updateNote(folder: HostFolder, path: string, note?: Note): void {
  const wanted = toStored(note);
  let notes: Map<string, Note>;
  try {
    notes = readNotes(folder);
  } catch (error) {
    if (wanted) throw error;
    return;
  }
  if (JSON.stringify(toStored(notes.get(path))) === JSON.stringify(wanted)) return;
  const files = [...notes]
    .filter(([other]) => other !== path && folder.stat(other))
    .map(([other, kept]) => [other, toStored(kept)]);
  if (wanted) files.push([path, wanted]);
  if (files.length === 0) return folder.remove(NOTES_FILE);
  folder.write(NOTES_FILE, notesText(Object.fromEntries(files)));
}

/** The file's text, for these entries by path. */
export function notesText(files: object): string {
  return `${JSON.stringify({ version: VERSION, files }, null, 2)}\n`;
}

function toStored(note: Note | undefined): StoredNote | undefined {
  const attributes = ATTRIBUTE_NAMES.filter(
    (name, bit) => name !== '' && (note?.attributes ?? 0) & (1 << bit),
  );
  if (attributes.length > 0) return { name: note?.name, attributes };
  return note?.name === undefined ? undefined : { name: note.name };
}
