import { defineConfig } from 'vitest/config';
import { MYSQLD } from './mysql-server.js';

if (!MYSQLD) console.warn("MySQL's mysqld is not on the PATH, so its tests only run on MariaDB.");

const shared = { root: import.meta.dirname, testTimeout: 600_000, hookTimeout: 600_000, maxWorkers: 2 };
const onServer = { ...shared, include: ['mysql.test.ts', 'prisma1.test.ts'], globalSetup: 'mysql-server.ts' };

export default defineConfig({
  test: {
    root: import.meta.dirname,
    globalSetup: '../support/oldest-typescript.ts',
    projects: [
      { test: { ...shared, name: 'sqlite', include: ['sqlite.test.ts'] } },
      ...['mariadb', ...(MYSQLD ? ['mysql'] : [])].map((name) => ({ test: { ...onServer, name } })),
    ],
  },
});
