import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { OLDEST_PACKAGES } from './oldest-typescript.js';
import { link, PACKAGES, REPOSITORY, temporaryFolder, writeFiles } from './repository.js';

/** Keeps Prisma's CLI from downloading engines and from reporting usage. */
const OFFLINE = {
  CHECKPOINT_DISABLE: '1',
  PRISMA_HIDE_UPDATE_MESSAGE: '1',
  PRISMA_GENERATE_SKIP_AUTOINSTALL: '1',
  PRISMA_SCHEMA_ENGINE_BINARY: '/bin/false',
  PRISMA_QUERY_ENGINE_LIBRARY: '/bin/false',
};

/** Two copies of an application, one to convert. Both use this repository's packages. */
export class Workspace {
  private readonly folder = temporaryFolder();
  readonly before = path.join(this.folder, 'before');
  readonly after = path.join(this.folder, 'after');

  /** `fill` puts the application into a folder. `packages` adds installed packages by name. */
  constructor(fill: (root: string) => void, packages: Record<string, string> = {}) {
    link(PACKAGES, path.join(this.folder, 'node_modules'));
    for (const root of [this.before, this.after]) {
      fs.mkdirSync(root);
      fill(root);
      for (const [name, folder] of Object.entries(packages)) link(folder, path.join(root, 'node_modules', name));
    }
  }

  static copyOf(application: string, packages?: Record<string, string>): Workspace {
    return new Workspace((root) => fs.cpSync(application, root, { recursive: true }), packages);
  }

  /** The application of a fixture, with these cases in place of its own. */
  static withCases(fixture: string, cases: string[]): Workspace {
    return new Workspace((root) => {
      const filter = (file: string): boolean => !file.endsWith('cases');
      fs.cpSync(path.join(REPOSITORY, 'fixtures', fixture, 'input'), root, { recursive: true, filter });
      writeFiles(root, { 'cases/random.js': cases.join('\n') });
    });
  }

  async node(root: string, args: string[], env: Record<string, string> = {}): Promise<string> {
    const options = { cwd: root, env: { ...process.env, ...OFFLINE, ...env }, maxBuffer: 2 ** 29, timeout: 500_000 };
    try {
      return (await promisify(execFile)(process.execPath, args, options)).stdout;
    } catch (error) {
      const { message, stdout } = error as Error & { stdout: string };
      throw new Error(`${message}\n${stdout.slice(0, 5000)}`, { cause: error });
    }
  }

  /** Runs `prisma generate`. It writes beside `@prisma/client`, so the application gets its own, less the big runtime. */
  async generateClient(packages = PACKAGES, root = this.after): Promise<void> {
    const [shared, own] = [packages, path.join(root, 'node_modules')].map((folder) =>
      path.join(folder, '@prisma/client'),
    ) as [string, string];
    if (!fs.existsSync(own)) {
      fs.cpSync(shared, own, { recursive: true, filter: (file) => file !== path.join(shared, 'runtime') });
      link(path.join(shared, 'runtime'), path.join(own, 'runtime'));
      link(path.join(packages, 'prisma'), path.join(root, 'node_modules/prisma'));
    }
    await this.node(root, [path.join(packages, 'prisma/build/index.js'), 'generate', '--no-hints']);
  }

  /** From here on, neither copy finds these packages. */
  uninstall(...names: string[]): void {
    const folder = path.join(this.folder, 'node_modules');
    fs.unlinkSync(folder);
    for (const other of fs.readdirSync(PACKAGES))
      if (!names.includes(other)) link(path.join(PACKAGES, other), path.join(folder, other));
  }

  /** The converted copy must also compile with the oldest TypeScript that the product accepts. */
  async typeCheck(root: string): Promise<void> {
    for (const packages of root === this.after ? [PACKAGES, OLDEST_PACKAGES] : [PACKAGES])
      await this.node(root, [path.join(packages, 'typescript/bin/tsc'), '--noEmit']);
  }

  remove(): void {
    if (process.env.KEEP_WORKSPACES) console.log(`Kept ${this.folder}`);
    else fs.rmSync(this.folder, { recursive: true, force: true });
  }
}
