import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import type { FlowGraph } from '../../analysis/flow/graph.js';
import { where } from '../../analysis/source.js';
import { accessedName, hasModifier, isAccess, keyOf, walk } from '../../analysis/syntax.js';
import { associationOf, fieldOf, type Model } from '../../schema-converters/data-model.js';
import type { SequelizeDomain } from './flow/domain.js';
import type { RowUse } from './flow/findings.js';

/** Whether `name: string;` in a class makes a property. */
function isEmitted(member: ts.PropertyDeclaration, { target, useDefineForClassFields }: ts.CompilerOptions): boolean {
  const { StaticKeyword, DeclareKeyword, AbstractKeyword } = ts.SyntaxKind;
  if (member.initializer || [StaticKeyword, DeclareKeyword, AbstractKeyword].some((kind) => hasModifier(member, kind)))
    return false;
  if (!isTypeScriptPath(member.getSourceFile().fileName)) return true;
  return useDefineForClassFields ?? (target !== undefined && target >= ts.ScriptTarget.ES2022);
}

/**
 * A class field hides an attribute: on an instance it reads as `undefined`, and what is assigned to it is not saved. A
 * converted row has the value. Gives the models where code may notice that, each with the place.
 */
export function hiddenAttributes(graph: FlowGraph, { origins, findings }: SequelizeDomain): Map<Model, string> {
  const isOnInstance = ({ node, row }: RowUse): boolean =>
    ts.isBindingElement(node) || (isAccess(node) && graph.thingsAt(node.expression).includes(row));
  const found = new Map<Model, string>();
  for (const [node, models] of origins.definedAt)
    for (const model of ts.isClassLike(node) ? models.flatMap((each) => each ?? []) : []) {
      const hidden = (node as ts.ClassLikeDeclaration).members
        .filter((member) => ts.isPropertyDeclaration(member) && isEmitted(member, graph.project.compilerOptions))
        .map(({ name }) => keyOf(name!))
        .filter((name) => fieldOf(model, name) ?? associationOf(model, name));
      if (hidden.length === 0) continue;
      const places = [...findings.uses.values()]
        .flat()
        .filter((use) => use.row.model === model && hidden.includes(use.name) && isOnInstance(use))
        .map((use) => ({ name: use.name, at: use.node }));
      // The rows that Sequelize gives to a hook are not followed.
      walk(
        node,
        (at) => void (isAccess(at) && hidden.includes(accessedName(at)) && places.push({ name: accessedName(at), at })),
      );
      const [first] = places;
      if (first)
        found.set(
          model,
          `a class field hides ${model.originalName}.${first.name}, which is used at ${where(first.at)}`,
        );
    }
  return found;
}
