import { words } from '../../analysis/collections.js';
import type { Layout } from '../../client/layout.js';
import { allShapes, documentType } from '../../schema-converters/document-model.js';
import type { Typing } from '../types/row-types.js';
import { DocumentThing } from './flow/document.js';
import type { SiteReader } from './reader.js';

const ROW_NAMES = words(`Document HydratedDocument LeanDocument DocumentType Ref PopulatedDoc FlattenMaps Require_id
  InferSchemaType HydratedDocumentFromSchema Subdocument HydratedSingleSubdocument`);

/** What the rewriting of types needs to know about Mongoose. */
export function typingOf(reader: SiteReader, layout: Layout): Typing {
  const { domain } = reader;
  return {
    orm: 'mongoose',
    rowNames: ROW_NAMES,
    declarations: new Set(allShapes(domain.origins.dataModel).flatMap(({ declaration }) => declaration ?? [])),
    rowOf: (thing) =>
      thing instanceof DocumentThing
        ? {
            origin: thing.origin,
            typeName: documentType(thing.shape),
            declaration: thing.shape.declaration,
            isNominal: reader.selectionAt(thing) === null,
          }
        : undefined,
    isCopied: (node) => domain.isInFollowed(node),
    isGenerated: (file) => file.startsWith(layout.path('client').replace(/[^/]*$/, '')),
  };
}
