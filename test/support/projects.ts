import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished } from 'vitest';
import { listFiles } from '../../analysis/files.js';
import { main } from '../../cli/program.js';
import type { Report } from '../../index.js';
import { temporaryFolder, writeFiles } from './repository.js';

export const MODELS = `const { Sequelize, DataTypes } = require('sequelize');

const sequelize = new Sequelize('postgres://app:hunter2@localhost/app');
const User = sequelize.define('User', { name: DataTypes.STRING });

module.exports = { sequelize, User };
`;

export const IMPORT = `const { User } = require('./models');\n`;

export const ROUTE = `${IMPORT}
exports.show = (id) => User.findByPk(id);
`;

/** A small project in a folder that is removed after the test. */
export class TestProject {
  readonly root = temporaryFolder();

  constructor(files: Record<string, string | Buffer | undefined> = {}) {
    const all = Object.entries({ 'package.json': '{}', 'models.js': MODELS, 'route.js': ROUTE, ...files });
    writeFiles(
      this.root,
      Object.fromEntries(all.filter(([, content]) => content !== undefined)) as Record<string, string>,
    );
    onTestFinished(() => fs.rmSync(this.root, { recursive: true, force: true }));
  }

  read(file: string, encoding: BufferEncoding = 'utf8'): string {
    return fs.readFileSync(path.join(this.root, file), encoding);
  }

  write(file: string, text: string): void {
    writeFiles(this.root, { [file]: text });
  }

  /** Every file with its bytes. */
  contents(): Record<string, string> {
    return Object.fromEntries(listFiles(this.root).files.map((file) => [file, this.read(file, 'latin1')]));
  }

  git(args: string[], input?: string): string {
    const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'core.autocrlf=false'];
    return execFileSync('git', [...identity, ...args], { cwd: this.root, input, encoding: 'utf8', stdio: 'pipe' });
  }

  commit(): this {
    for (const args of [['init'], ['add', '.'], ['commit', '-m', 'start']]) this.git(args);
    return this;
  }

  /** Runs the command line on this project. */
  async run(...args: string[]): Promise<{ code: number; out: string; err: string }> {
    const result = { code: 0, out: '', err: '' };
    const rooted = args.includes('--root') ? args : [...args, '--root', this.root];
    result.code = await main(rooted, {
      out: (text) => void (result.out += text),
      err: (text) => void (result.err += text),
    });
    return result;
  }
}

/** A project without the default model and route. */
export const projectOf = (files: Record<string, string | Buffer | undefined>): TestProject =>
  new TestProject({ 'models.js': undefined, 'route.js': undefined, ...files });

/** For each site, its reason or that it is converted. */
export const outcomesOf = ({ sites }: Report): string[] =>
  sites.map((site) => (site.status === 'left' ? site.reason : site.status));
