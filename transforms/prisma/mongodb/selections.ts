import { entry } from '../../../analysis/collections.js';
import type { DocumentField } from '../../../schema-converters/document-model.js';
import { pathText, type Populate, type Selection, type Target } from '../../document-query.js';
import { array, arrow, call, helper, object, record, string, type Code, type Property } from '../../edits/code.js';
import { prismaCall } from '../client-call.js';

const isInSchema = ({ foreign }: DocumentField): boolean => !foreign || foreign.prismaType !== undefined;

/** One ref at the top of a document has a relation. Any other is populated by a second query. */
const isIncluded = ({ path: [field, ...rest], selection }: Populate): boolean =>
  rest.length === 0 && field!.relation !== undefined && field!.target === selection.model;

export function selectProperties(paths: DocumentField[][]): Property[] {
  const groups = new Map<DocumentField, DocumentField[][]>();
  for (const [field, ...rest] of paths) if (isInSchema(field!)) entry(groups, field!, () => []).push(rest);
  return [...groups].map(([{ name }, inner]) => ({
    key: name,
    value: inner.some((rest) => rest.length === 0) ? 'true' : record({ select: object(selectProperties(inner)) }),
  }));
}

/** `select`, or `omit` and `include`. */
export function selectionArguments({ only, omit, populates }: Selection): Property[] {
  const includes = populates.filter(isIncluded).map(({ path, selection }): Property => {
    const inner = selectionArguments(selection);
    return { key: path[0]!.relation!.name, value: inner.length > 0 ? object(inner) : 'true' };
  });
  const groups = only
    ? { select: [...selectProperties(only), ...includes] }
    : { omit: selectProperties(omit.map((field) => [field])), include: includes };
  return Object.entries(groups).flatMap(([key, properties]) =>
    properties.length > 0 ? { key, value: object(properties) } : [],
  );
}

/** The steps that populate what no relation leads to. */
export function populateSteps({ populates }: Selection, prefix = ''): Code[] {
  return populates.flatMap((populate) => {
    const { selection } = populate;
    const path = prefix + pathText(populate.path);
    if (isIncluded(populate)) return populateSteps(selection, `${path}.`);
    const where = record({ [selection.model.key.name]: record({ in: 'ids' }) });
    const load = prismaCall(
      selection.model,
      'findMany',
      object([{ key: 'where', value: where }, ...selectionArguments(selection)]),
    );
    return [call(helper('populate'), string(path), arrow('ids', load)), ...populateSteps(selection, `${path}.`)];
  });
}

export function orderCode({ order }: Target): Code | undefined {
  const keys = order.map(({ path, direction }) =>
    path.reduceRight((inner, { name }) => record({ [name]: inner }), string(direction)),
  );
  return keys.length > 1 ? array(keys) : keys[0];
}
