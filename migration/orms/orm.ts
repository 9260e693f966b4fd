import type { Diagnostic } from '../../analysis/diagnostics.js';
import type { Project } from '../../analysis/project.js';
import type { Layout } from '../../client/layout.js';
import type { DataModel } from '../../schema-converters/data-model.js';
import type { DocumentModel } from '../../schema-converters/document-model.js';
import type { ReadOptions } from '../../schema-converters/read-options.js';
import type { Definitions } from '../../transforms/edits/load-order.js';
import type { Ending } from '../../transforms/ending/ending.js';
import type { Plan, PlanInput } from '../../transforms/planning.js';

/** The helpers that converted sites may call. */
export interface HelperLibrary {
  /** Those that the generated files of the models call. */
  readonly required?: string[];
  has(name: string): boolean;
  text(names: string[], layout: Layout): Promise<string>;
}

/** A project as one source ORM sees it, once its models are read. The commands need to know nothing else of that ORM. */
export interface Migration {
  dataModel: DataModel | DocumentModel;
  diagnostics: Diagnostic[];
  layout: Layout;
  helpers: HelperLibrary;
  /** The files whose loading makes the connection and defines the models. */
  definitions: Definitions;
  /** How the old ORM is taken out at the end. */
  ending: Ending;
  /** The version of Prisma to install, and the packages that the client imports. */
  prisma: { version: string; packages: string[] };
  /** The text of each generated module but the helpers, by path. */
  modules(): Promise<Record<string, string>>;
  /** SQL for the user to run, by path. */
  scripts?: Record<string, string>;
  /** The text of Prisma's config, if this version needs one. */
  config?(): Promise<string>;
  plan(input: PlanInput): Plan;
}

export type ReaderOptions = ReadOptions & { accept?: readonly string[] };

export type Reader = (project: Project, options: ReaderOptions) => Migration;
