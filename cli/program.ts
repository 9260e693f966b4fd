import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { MigrationError, UsageError } from '../analysis/diagnostics.js';
import type { Options } from '../migration/options.js';
import { ORM_NAMES } from '../migration/orms/index.js';
import { ACCEPTABLE } from '../transforms/reasons.js';
import { summary, type CommandName } from './summary.js';

export interface Output {
  out(text: string): void;
  err(text: string): void;
}

const COMMANDS: Record<CommandName, string> = {
  convert: 'write the schema and the client, then rewrite the call sites',
  schema: "write prisma/schema.prisma, Prisma's config and the client module",
  rewrite: 'rewrite call sites to Prisma Client; run `schema` first',
  plan: 'change nothing; show what would move, and what would stay and why',
};

const EXAMPLES = `
Examples:
  orm-to-prisma plan                      see what would move
  orm-to-prisma convert --dry-run         see it as a diff
  orm-to-prisma convert                   convert the whole project
  orm-to-prisma schema                    or start with the schema,
  orm-to-prisma rewrite src/routes        and go on folder by folder

A call that cannot be converted safely stays on the old ORM, with a reason.
Exit codes: 0 the run worked, even with sites left; 1 it failed; 2 a wrong call.`;

async function run(name: CommandName, options: Options & { json?: boolean }, { out, err }: Output): Promise<void> {
  // Loading the analysis takes a moment, which `--help` need not wait for.
  const commands = await import('../migration/commands.js');
  const report = await commands[name](options);
  if (options.json) return out(`${JSON.stringify(report, null, 2)}\n`);
  if (report.diff === undefined) return out(summary(name, report));
  // Standard output holds the diff alone, so that it can be piped to `git apply`.
  out(report.diff);
  err(summary(name, report));
}

function program(output: Output): Command {
  const { version } = createRequire(import.meta.url)('orm-to-prisma/package.json') as { version: string };
  const root = new Command('orm-to-prisma')
    .description('Moves an application from Sequelize or Mongoose to Prisma.')
    .version(version)
    .exitOverride()
    .configureOutput({ writeOut: output.out, writeErr: output.err })
    .showHelpAfterError('Run with --help for usage.')
    .addHelpText('after', EXAMPLES);
  for (const name of Object.keys(COMMANDS) as CommandName[]) {
    const command = root.command(name).description(COMMANDS[name]);
    if (name !== 'schema')
      command.argument('[paths...]', 'files, folders or globs, relative to the root (default: all)');
    command.option('--root <dir>', 'the folder of the project (default: the current one)');
    if (name !== 'plan')
      command
        .option('--dry-run', 'write nothing; print a unified diff that `git apply` takes')
        .option('--force', 'write though the git tree has uncommitted changes');
    command.option('--json', 'print the report as one JSON document');
    if (name !== 'schema')
      command.option(
        '--accept <code>',
        `convert in spite of a known difference; may be repeated: ${ACCEPTABLE.join(', ')}`,
        (code, codes: string[] = []) => [...codes, ...code.split(',')],
      );
    command
      .addOption(new Option('--from <orm>', 'the ORM to move from, in a project that has both').choices(ORM_NAMES))
      .option('--provider <name>', 'for Sequelize: the database, where the code does not tell')
      .option('--introspected <file>', 'take the structure from this output of `prisma db pull`')
      .option('--implicit-m2m', 'make plain join tables implicit many-to-many relations')
      .option('--camel-case', "name the fields by Prisma's convention")
      .action(() => run(name, { ...command.opts(), paths: command.args }, output));
  }
  return root;
}

/** Runs the command line, and gives the exit code. */
export async function main(args: string[], output: Output): Promise<number> {
  try {
    await program(output).parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return 0;
    const isExpected = error instanceof MigrationError;
    const isUsage = error instanceof CommanderError || error instanceof UsageError;
    const { message, stack } = error as Error;
    if (!(error instanceof CommanderError))
      output.err(`error: ${isExpected ? message : `${stack}\nThis is a fault in orm-to-prisma.`}\n`);
    const code = isUsage ? 'usage' : isExpected ? error.code : 'internal-error';
    if (args.includes('--json'))
      output.out(
        `${JSON.stringify({ version: 1, error: { code, message, ...(isExpected && error.location) } }, null, 2)}\n`,
      );
    return isUsage ? 2 : 1;
  }
}
