import { lineAt, MigrationError } from '../analysis/diagnostics.js';
import { withoutBom } from '../analysis/encodings.js';
import type { Project } from '../analysis/project.js';

export interface Stored {
  /** All but the version. */
  values: Record<string, unknown>;
  /** Refuses the file, at the line of a key. */
  fail(message: string, key: string): never;
}

/** Reads a JSON file of ours that has a format version. `code` names the errors about it. */
export function readStored(project: Project, file: string, format: number, code: string): Stored | undefined {
  const saved = project.read(file);
  if (saved === undefined) return undefined;
  const text = withoutBom(saved);
  const failAt = (message: string, at: number): never => {
    throw new MigrationError(code, message, { file, line: lineAt(text, at) });
  };
  const fail = (message: string, key: string): never => failAt(message, text.indexOf(JSON.stringify(key)));
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    failAt(`this is not valid JSON: ${message}`, Number(/position (\d+)/.exec(message)?.[1] ?? 0));
  }
  const { version, ...values } = Object(parsed) as Record<string, unknown>;
  if (version !== format) fail(`"version" must be ${format}. A later one needs a later orm-to-prisma`, 'version');
  return { values, fail };
}
