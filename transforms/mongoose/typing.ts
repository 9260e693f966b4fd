import { words } from '../../analysis/collections.js';
import type { Layout } from '../../client/layout.js';
import { allShapes, baseOf, documentType, type Shape } from '../../schema-converters/document-model.js';
import type { TypedRow, Typing } from '../types/row-types.js';
import { DocumentThing } from './flow/document.js';
import type { MongooseDomain } from './flow/domain.js';

const ROW_NAMES = words(`Document HydratedDocument LeanDocument DocumentType Ref PopulatedDoc FlattenMaps Require_id
  InferSchemaType HydratedDocumentFromSchema Subdocument HydratedSingleSubdocument`);

const typeOf = (shape: Shape): NonNullable<TypedRow['general']> => ({
  typeName: documentType(shape),
  declaration: shape.declaration,
});

/** What the rewriting of types needs to know about Mongoose. */
export function typingOf(
  domain: MongooseDomain,
  layout: Layout,
  isNominal?: (thing: DocumentThing) => boolean,
): Typing {
  return {
    orm: 'mongoose',
    rowNames: ROW_NAMES,
    declarations: new Set(allShapes(domain.origins.dataModel).flatMap(({ declaration }) => declaration ?? [])),
    rowOf: (thing) =>
      thing instanceof DocumentThing
        ? {
            origin: thing.origin,
            ...typeOf(thing.shape),
            general: typeOf(baseOf(thing.shape)),
            isNominal: isNominal?.(thing),
          }
        : undefined,
    isCopied: (node) => domain.isInFollowed(node),
    isGenerated: (file) => file.startsWith(layout.path('client').replace(/[^/]*$/, '')),
  };
}
