import type { Thing } from '../../analysis/flow/thing.js';
import type { StandaloneFile } from '../../client/standalone.js';

/** What takes the place of something from the old ORM's package. */
export interface Successor {
  file: StandaloneFile;
  name: string;
  isType?: boolean;
}

/** What is done with a call that makes, tests, sets up or ends the connection. */
export type ConnectionCall = 'connect' | 'ping' | 'disconnect' | 'drop';

/** How one ORM is taken out of a project. Its tables are by the path within the package, as in `Error.CastError`. */
export interface Ending {
  orm: string;
  /** The major version. */
  version: number;
  /** The name under which the package, or a file of the project, hands on the whole library. */
  libraryName: string;
  successors: Record<string, Successor>;
  /** More of them, that only serve the generated files. */
  internalSuccessors: Record<string, Successor>;
  /** The functions of the generated files that a successor of the same name replaces. */
  replacedFunctions: Record<string, Successor>;
  /** A connection's own methods start with `connection.`. */
  connectionCalls: Record<string, ConnectionCall>;
  isConnection(thing: Thing): boolean;
  /** The methods that make tables and indexes, and what is to take their place. */
  setUp: { methods: ReadonlySet<string>; advice: string };
  /** The packages that the file of values imports, with their ranges. */
  valuePackages(typescript: boolean): Record<string, string>;
  /** What the user should know afterwards. */
  notes: Record<string, string>;
}

/** Each name under each prefix. */
export function successorsIn(file: StandaloneFile, prefixes: string[], names: string): Record<string, Successor> {
  return Object.fromEntries(
    prefixes.flatMap((prefix) => names.split(' ').map((name) => [prefix + name, { file, name }])),
  );
}
