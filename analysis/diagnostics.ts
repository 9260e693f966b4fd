/** A place in the user's project. The path is relative to the root, with forward slashes. */
export interface Location {
  file: string;
  line: number;
}

export const byPlace = (a: Location, b: Location): number =>
  a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1;

/** The line of an offset in a text. What a search has not found is on the first. */
export const lineAt = (text: string, offset: number): number => text.slice(0, Math.max(offset, 0)).split('\n').length;

/** Something the user should know that does not stop the run. */
export interface Diagnostic extends Location {
  code: string;
  message: string;
}

/** The run cannot go on, and the cause lies in the project or in the options. Nothing has been written. */
export class MigrationError extends Error {
  override name = 'MigrationError';

  constructor(
    readonly code: string,
    message: string,
    readonly location?: Location,
  ) {
    super(location ? `${location.file}:${location.line}: ${message}` : message);
  }
}

/** The call itself is wrong: an unknown value for an option, or a path that matches nothing. */
export class UsageError extends MigrationError {
  override name = 'UsageError';

  constructor(message: string) {
    super('usage', message);
  }
}

/** The tool has made code that it cannot stand behind. */
export class InternalError extends MigrationError {
  constructor(cause: string, location: Location) {
    super('internal-error', `${cause}. This is a fault in orm-to-prisma. Nothing was written.`, location);
  }
}
