import { inject } from 'vitest';
import { schema, type Options, type Report } from '../../index.js';
import { createDatabase, runSql } from './postgres.js';
import { projectOf, TestProject } from './projects.js';

export interface Written {
  project: TestProject;
  report: Report;
  text: string;
  /** The lines of a model, an enum or a type, with single spaces. */
  block(name: string): string[];
  notes(code: string): string[];
}

/** Runs `schema` on a project of just these files. */
export async function writeSchema(files: Record<string, string>, options: Options = {}): Promise<Written> {
  const project = projectOf(files);
  const report = await schema({ ...options, root: project.root });
  const text = project.read(report.files.find(({ path }) => path.endsWith('schema.prisma'))!.path);
  return {
    ...{ project, report, text },
    block: (name) =>
      (new RegExp(`^\\w+ ${name} \\{\\n([^]*?)^\\}`, 'm').exec(text)?.[1] ?? '')
        .split('\n')
        .map((line) => line.trim().replace(/ +/g, ' '))
        .filter(Boolean),
    notes: (code) => report.diagnostics.flatMap((each) => (each.code === code ? each.message : [])),
  };
}

/** Gives the URL of a new PostgreSQL database in which this SQL has run. */
export async function databaseWith(sql = ''): Promise<string> {
  const url = await createDatabase(inject('postgres'));
  await runSql(url, sql);
  return url;
}
