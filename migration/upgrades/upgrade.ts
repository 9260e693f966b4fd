import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';
import type { Step } from '../../transforms/units.js';
import type { Change } from '../changes.js';
import type { Options } from '../options.js';
import type { Report } from '../report.js';

/** Which halves of the work a command asks for. */
export interface Parts {
  schema: boolean;
  sites: boolean;
}

/** All that it takes to bring one project forward. */
export interface Upgrade extends Pick<Report, 'provider' | 'models' | 'next' | 'handOver'> {
  /** The text of the schema, once the changes are made. */
  schema: string;
  changes: Change[];
  sites: Step[];
  diagnostics: Diagnostic[];
}

export type Upgrader = (project: Project, options: Options, parts: Parts) => Upgrade | Promise<Upgrade>;
