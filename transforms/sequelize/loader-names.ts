import path from 'node:path';
import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { accessedName, isAccess, isAssignment, isFunction, isWithin } from '../../analysis/syntax.js';
import type { SequelizeFindings } from './flow/findings.js';

/** They give a row or a list, and nothing around it. */
const GIVING_ROWS = words('findAll findOne findByPk create');

function nameOf(owner: ts.Node): string | undefined {
  const assigned = isAssignment(owner.parent) && isAccess(owner.parent.left) && accessedName(owner.parent.left);
  const name = ts.getNameOfDeclaration(owner as ts.Declaration);
  return assigned || (name && ts.isIdentifier(name) ? name.text : undefined);
}

/** What the rows of a call are marked with: the name of its function, and a number if that has several such calls. */
export function loaderName(origin: ts.Node, findings: SequelizeFindings): string | undefined {
  const site = findings.sites.get(origin);
  if (site?.on !== 'model' || !GIVING_ROWS.has(site.method) || findings.followedAround(origin)) return undefined;
  const ownerOf = (node: ts.Node): ts.Node =>
    ts.findAncestor(node, (each) => isFunction(each) && nameOf(each) !== undefined) ?? node.getSourceFile();
  const isReloaded = (node: ts.Node): boolean => findings.usesOf(node).some(({ name }) => name === 'reload');
  const owner = ownerOf(origin);
  const earlier = [...findings.sites.keys()].filter(
    (node) => isWithin(node, owner) && node.pos < origin.pos && ownerOf(node) === owner && isReloaded(node),
  );
  const name = ts.isSourceFile(owner) ? path.parse(owner.fileName).name : nameOf(owner)!;
  return earlier.length > 0 ? `${name}${earlier.length + 1}` : name;
}
