import fs from 'node:fs';
import path from 'node:path';
import { MigrationError, UsageError } from '../../analysis/diagnostics.js';
import { isInside, relativePath } from '../../analysis/files.js';
import type { Project } from '../../analysis/project.js';
import type { Change } from '../changes.js';
import { requireInside } from '../journal.js';
import type { Options } from '../options.js';
import type { Report } from '../report.js';

/** What a report for reviewers is made from. */
export interface Review {
  project: Project;
  options: Options;
  report: Report;
  changes: Change[];
  /** The text of schema.prisma. */
  schema(): string;
  /** The file of the helpers, where converted sites may have any. */
  helpers?: string;
}

/** By this a later run knows that it may replace the file. */
const MARK = '<!-- Written by orm-to-prisma -->';

const FORMATS: Record<string, (() => Promise<{ render(review: Review): string }>) | undefined> = {
  '.md': () => import('./markdown.js'),
  '.html': () => import('./page.js'),
};

/** The files that `--report` names. They are checked before the run, and written after it. */
export class Reviews {
  private readonly files: string[];
  /** Those that git would see, relative to the root. */
  readonly insideRoot: string[];

  constructor(project: Project, { reports = [] }: Options) {
    this.files = reports.map((given) => {
      const file = project.absolute(given);
      if (!FORMATS[path.extname(file)])
        throw new UsageError(`--report takes a file that ends in .md or .html, not ${given}`);
      if (isInside(project.root, file)) requireInside(project.root, given);
      const stats = fs.statSync(file, { throwIfNoEntry: false });
      if (stats && !(stats.isFile() && (stats.size === 0 || fs.readFileSync(file, 'utf8').includes(MARK))))
        throw new UsageError(
          `--report ${given} exists, and is no report of orm-to-prisma. Remove it, or choose another name`,
        );
      return file;
    });
    this.insideRoot = this.files
      .filter((file) => isInside(project.root, file))
      .map((file) => relativePath(project.root, file));
  }

  async write(review: Review): Promise<void> {
    for (const file of this.files) {
      const { render } = await FORMATS[path.extname(file)]!();
      const [text, staged] = [`${render(review)}\n${MARK}\n`, `${file}.${process.pid}`];
      try {
        fs.mkdirSync(path.dirname(file), { recursive: true });
        fs.writeFileSync(staged, text, { flag: 'wx' });
        fs.renameSync(staged, file);
      } catch (error) {
        if (fs.existsSync(staged)) fs.rmSync(staged);
        const rest = review.report.written ? ' The run itself has made its changes.' : '';
        throw new MigrationError(
          'write-failed',
          `the report ${file} could not be written (${(error as Error).message}).${rest}`,
        );
      }
    }
  }
}
