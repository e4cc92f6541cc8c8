/** Bad usage or a bad file. The message is one line that names the file, the cause and what to do. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** One with further lines, such as a listing. They are worked out on demand, because many errors are never shown. */
export class DetailedError extends InputError {
  constructor(
    message: string,
    readonly details: () => readonly string[],
  ) {
    super(message);
  }
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** What an action gives, or undefined if it finds its input bad. */
export function unlessRefused<Result>(action: () => Result): Result | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
