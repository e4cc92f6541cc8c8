import { fileError } from '../../host-files.js';
import { OpenFile } from '../../user-files/changes.js';

/** A file that grows while the guest runs. It is opened at once, so that a bad path fails before the run. */
export class OutputFile {
  private readonly file: OpenFile;
  private hasFailed = false;

  /** `role` reads like "the printer file". */
  constructor(
    private readonly path: string,
    private readonly role: string,
  ) {
    try {
      this.file = new OpenFile(path, true);
    } catch (error) {
      throw fileError(`write ${role}`, path, error);
    }
  }

  /** Throws away what the file held. This is a step of its own, so that a run which is refused loses nothing. */
  empty(): void {
    this.file.empty();
  }

  /** Adds to the file. A failure is thrown once; what was written before it stays. */
  append(content: Uint8Array | string): void {
    if (content.length === 0 || this.hasFailed) return;
    try {
      this.file.append(content);
    } catch (error) {
      this.hasFailed = true;
      throw fileError(`write ${this.role}`, this.path, error);
    }
  }

  /** Closes the file. */
  close(): void {
    this.file.close();
  }
}
