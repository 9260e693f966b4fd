// Installs the native drivers and compiles them here. Their own install scripts would download binaries instead.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

const BINARIES = { sqlite3: 'node_sqlite3.node', 'better-sqlite3': 'better_sqlite3.node' };

const cwd = import.meta.dirname;
const npm = (...args) => execFileSync('npm', args, { cwd, stdio: ['ignore', 'ignore', 'inherit'] });
const isBuilt = ([name, binary]) => fs.existsSync(path.join(cwd, 'node_modules', name, 'build/Release', binary));

const { dependencies } = JSON.parse(fs.readFileSync(path.join(cwd, 'package.json'), 'utf8'));
const isInstalled = (name) => fs.existsSync(path.join(cwd, 'node_modules', name));

if (!Object.entries(BINARIES).every(isBuilt) || !Object.keys(dependencies).every(isInstalled)) {
  npm('ci', '--ignore-scripts');
  for (const name of Object.keys(BINARIES)) {
    console.log(`Compiling ${name}; this takes a few minutes.`);
    npm('explore', name, '--', 'node-gyp', 'rebuild', '--release', '--jobs=max', '--silent');
  }
}
