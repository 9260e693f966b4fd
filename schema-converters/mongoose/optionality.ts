import { ts } from 'ts-morph';
import { lineageOf } from '../../analysis/evaluate/decorators.js';
import type { DocumentField } from '../document-model.js';
import type { SchemaRecord } from './schema-record.js';

/** Which fields TypeScript lets be missing: those that the schema's own interface marks, or that Mongoose infers so. */
export function optionalityOf(record: SchemaRecord | undefined): (field: DocumentField) => boolean {
  const members =
    record?.declaredBy &&
    lineageOf(record.declaredBy).flatMap(({ node }) => [...((node as ts.ClassLikeDeclaration)?.members ?? [])]);
  if (members)
    return ({ path }) =>
      members.some((each) => each.name?.getText() === path && (each as ts.PropertyDeclaration).questionToken);
  const node = record?.node;
  const tree = node?.getSourceFile();
  const argument = (node as ts.NewExpression | undefined)?.typeArguments?.[0]?.getText();
  const name = argument ?? /\bmodel<(\w+)/.exec(tree?.text ?? '')?.[1];
  // `models.X || model(…)` has no type, so the code counts on nothing.
  if (name === undefined && /\bmodels\??[.[]/.test(tree?.text ?? '')) return () => false;
  if (name === undefined) return (field) => !field.required && !field.default && !field.timestamp;
  const declared = tree!.statements.filter(ts.isInterfaceDeclaration).find((each) => each.name.text === name);
  return ({ path }) =>
    declared?.members.some((member) => member.name?.getText() === path && member.questionToken) ?? false;
}
