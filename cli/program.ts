import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { MigrationError, UsageError } from '../analysis/diagnostics.js';
import { withoutPasswords } from '../analysis/secrets.js';
import type { Options } from '../migration/options.js';
import { ORIGIN_NAMES } from '../migration/origins.js';
import { ACCEPTABLE } from '../transforms/reasons.js';
import { annotations } from './annotations.js';
import { explanation } from './explain.js';
import { printable, summary, type CommandName } from './summary.js';

export interface Output {
  out(text: string): void;
  err(text: string): void;
  /** Is told of each stage of a run as it begins. */
  stage?(text: string): void;
}

type Flags = Options & { json?: boolean; github?: boolean; model?: string[]; report?: string[] };

const COMMANDS: Record<CommandName, string> = {
  convert: 'write the schema and the client, then rewrite the call sites',
  schema: "write prisma/schema.prisma, Prisma's config and the client module",
  rewrite: 'rewrite call sites to Prisma Client; run `schema` first',
  plan: 'change nothing; show what would move in what order, and what would stay and why',
  check: 'for CI: fail on new uses of the old ORM, and on a schema that no longer matches the models',
  finish: 'remove the old models, connection code and packages, or list what still needs them',
};

const EXAMPLES = `
Examples:
  orm-to-prisma plan                        see what would move, in batches
  orm-to-prisma convert --dry-run           see it as a diff
  orm-to-prisma convert                     convert the whole project
  orm-to-prisma schema                      or start with the schema,
  orm-to-prisma rewrite api --report pr.md  and go on one pull request at a time
  orm-to-prisma explain row-lock            see how to convert such a site by hand

A call that cannot be converted safely stays on the old ORM, with a reason.
Exit codes: 0 the run worked, even with sites left; 1 it or a check failed; 2 a wrong call.`;

const repeated = (flags: string, description: string, split = (value: string): string[] => value.split(',')): Option =>
  new Option(flags, `${description}; may be repeated`).argParser((value, earlier: string[] = []) => [
    ...earlier,
    ...split(value),
  ]);

/** Each flag with the commands that take it. */
function flags(): [Option, CommandName[]][] {
  const all = Object.keys(COMMANDS) as CommandName[];
  const writing: CommandName[] = ['convert', 'schema', 'rewrite', 'finish'];
  const onSites: CommandName[] = ['convert', 'rewrite', 'plan'];
  return [
    [new Option('--root <dir>', 'the folder of the project (default: the current one)'), all],
    [new Option('--dry-run', 'write nothing; print a unified diff that `git apply` takes'), writing],
    [new Option('--force', 'write though the git tree has uncommitted changes'), writing],
    [new Option('--json', 'print the report as one JSON document'), all],
    [repeated('--model <name>', 'take only the sites of this model'), onSites],
    [repeated('--accept <code>', `convert in spite of a known difference (${ACCEPTABLE.join(', ')})`), onSites],
    [
      repeated('--report <file>', 'write a pull-request description (.md) or a page (.html)', (file) => [file]),
      [...onSites, 'schema'],
    ],
    [new Option('--todos', 'put a TODO(orm-to-prisma) comment at each site that stays'), ['convert', 'rewrite']],
    [new Option('--update', 'write the baseline that later checks compare with'), ['check']],
    [new Option('--github', 'print the problems as annotations for GitHub Actions').conflicts('json'), ['check']],
    [
      new Option('--from <orm>', 'the ORM or the older Prisma to move from, where the project does not tell').choices(
        ORIGIN_NAMES,
      ),
      all,
    ],
    [new Option('--provider <name>', 'for Sequelize and Prisma 1: the database, where the code does not tell'), all],
    [
      repeated('--exclude <path>', 'do not read these files, which are no part of the application', (path) => [path]),
      all,
    ],
    [new Option('--introspected <file>', 'take the structure from this output of `prisma db pull`'), all],
    [new Option('--implicit-m2m', 'make plain join tables implicit many-to-many relations'), all],
    [new Option('--camel-case', "name the fields by Prisma's convention"), all],
  ];
}

/** Gives the exit code. */
async function run(
  name: CommandName,
  { json, github, model, report: reports, ...options }: Flags,
  output: Output,
): Promise<number> {
  const { out, err, stage } = output;
  // Loading the analysis takes a moment, which `--help` need not wait for.
  const commands = await import('../migration/commands.js');
  const report = await commands[name]({ ...options, models: model, reports, onProgress: stage });
  if (json) out(`${JSON.stringify(report, null, 2)}\n`);
  else if (github) out(annotations(report, options.root ?? '.') + summary(name, report));
  else if (report.diff === undefined) out(summary(name, report));
  else {
    // Standard output holds the diff alone, so that it can be piped to `git apply`.
    out(report.diff);
    err(summary(name, report));
  }
  return report.problems?.length ? 1 : 0;
}

function program(output: Output, exit: (code: number) => void): Command {
  const { version } = createRequire(import.meta.url)('orm-to-prisma/package.json') as { version: string };
  const root = new Command('orm-to-prisma')
    .description('Moves an application from Sequelize or Mongoose to Prisma, or from an older Prisma to Prisma 7.')
    .version(version)
    .exitOverride()
    .configureOutput({ writeOut: output.out, writeErr: output.err })
    .showHelpAfterError('Run with --help for usage.')
    .addHelpText('after', EXAMPLES);
  for (const name of Object.keys(COMMANDS) as CommandName[]) {
    const command = root.command(name).description(COMMANDS[name]);
    for (const [flag, takers] of flags()) if (takers.includes(name)) command.addOption(flag);
    if (['convert', 'rewrite', 'plan'].includes(name))
      command.argument('[paths...]', 'files, folders or globs, relative to the root (default: all)');
    command.action(async () => exit(await run(name, { ...command.opts(), paths: command.args }, output)));
  }
  root
    .command('explain')
    .description('show why a site stays, and how to convert it by hand')
    .argument('[code]', 'a reason code (default: list them all)')
    .option('--json', 'print it as one JSON document')
    .action((code: string | undefined, { json }: Flags) => output.out(explanation(code, json)));
  return root;
}

/** Runs the command line, and gives the exit code. */
export async function main(args: string[], output: Output): Promise<number> {
  try {
    let exitCode = 0;
    await program(output, (code) => (exitCode = code)).parseAsync(args, { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    const isExpected = error instanceof MigrationError;
    const isUsage = error instanceof CommanderError || error instanceof UsageError;
    const message = withoutPasswords((error as Error).message);
    if (!(error instanceof CommanderError))
      output.err(
        printable(
          `error: ${isExpected ? message : `${withoutPasswords((error as Error).stack ?? '')}\nThis is a fault in orm-to-prisma.`}`,
        ),
      );
    const code = isUsage ? 'usage' : isExpected ? error.code : 'internal-error';
    if (args.includes('--json'))
      output.out(
        `${JSON.stringify({ version: 1, error: { code, message, ...(isExpected && error.location) } }, null, 2)}\n`,
      );
    return isUsage ? 2 : 1;
  }
}
