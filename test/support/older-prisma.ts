import fs from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { convert, type Options, type Report } from '../../index.js';
import { REPOSITORY } from './repository.js';
import { Workspace } from './workspace.js';

/** A converted copy of a folder under fixtures/older-prisma/. */
export class Upgraded {
  private constructor(
    private readonly folder: string,
    readonly workspace: Workspace,
    readonly report: Report,
  ) {}

  /** Converts it, and checks that a second run changes nothing. */
  static async from(name: string, options: Options = {}, packages?: Record<string, string>): Promise<Upgraded> {
    const folder = path.join(REPOSITORY, 'fixtures/older-prisma', name);
    const workspace = Workspace.copyOf(path.join(folder, 'input'), packages);
    onTestFinished(() => workspace.remove());
    const report = await convert({ ...options, root: workspace.after });
    expect((await convert({ root: workspace.after })).files).toEqual([]);
    return new Upgraded(folder, workspace, report);
  }

  read(file: string): string {
    return fs.readFileSync(path.join(this.workspace.after, file), 'utf8');
  }

  /** The SQL that makes and fills the tables as they were before. */
  tables(provider = this.report.provider): string {
    return fs.readFileSync(path.join(this.folder, `${provider}.sql`), 'utf8');
  }

  async expectOutput(name = 'output'): Promise<void> {
    for (const { path: file } of this.report.files)
      await expect(this.read(file)).toMatchFileSnapshot(path.join(this.folder, name, file));
  }

  query(module: string, env: Record<string, string>, body: string): Promise<unknown> {
    return queryClient(this.workspace, module, env, body);
  }
}

/** Runs the body of a function, which has the exports of `module` as `db` and its client as `prisma`. */
export async function queryClient(
  workspace: Workspace,
  module: string,
  env: Record<string, string>,
  body: string,
): Promise<unknown> {
  await workspace.generateClient();
  const script = `import * as loaded from './${module}';
      const db = { ...loaded.default, ...loaded }, { prisma } = db;
      console.log(JSON.stringify(await (async () => { ${body} })().finally(() => prisma.$disconnect())));`;
  fs.writeFileSync(path.join(workspace.after, 'query.mjs'), script);
  return JSON.parse(
    await workspace.node(workspace.after, [...(module.endsWith('.ts') ? ['--import', 'tsx'] : []), 'query.mjs'], env),
  );
}

/** Reads the legacy fixture, then deletes a customer. */
export const LEGACY_TOUR = `
  const id = { select: { id: true } };
  const customers = await prisma.customer.findMany({ orderBy: { id: 'asc' }, include: { inviter: id, invitees: id, products: id, cart: { include: { products: true } } } });
  const made = await prisma.product.create({ data: { carts: { connect: { id: 'c2' } } }, include: { carts: id } });
  await prisma.customer.delete({ where: { id: 'ann' } });
  return { customers, made, carts: await prisma.cart.findMany(id) };`;

export const LEGACY_ROWS = {
  customers: [
    {
      id: 'ann',
      tier: 'PAID',
      isActive: true,
      inviter: null,
      invitees: [{ id: 'bob' }],
      products: [{ id: 'pen' }],
      cart: { id: 'c2', products: [] },
    },
    {
      id: 'bob',
      tier: 'FREE',
      isActive: false,
      updatedAt: '2018-01-02T00:00:00.000Z',
      inviter: { id: 'ann' },
      invitees: [],
      products: [],
      cart: { id: 'c1', products: [{ id: 'pen', stock: 3, details: { size: 2 }, since: null }] },
    },
  ],
  made: { stock: 0, details: { size: 1 }, since: '2018-01-01T00:00:00.000Z', carts: [{ id: 'c2' }] },
  carts: [{ id: 'c1' }],
};
