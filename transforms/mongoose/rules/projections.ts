import type { ts } from 'ts-morph';
import { itemsOf, pairsOf } from '../../../analysis/literals.js';
import { excerpt } from '../../../analysis/source.js';
import {
  fieldAt,
  fieldsAlong,
  withAllFields,
  withInnerFields,
  type Collection,
  type DocumentField,
} from '../../../schema-converters/document-model.js';
import { type Selection } from '../../document-query.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';
import { nameOf, requirePath, textOf } from './values.js';

export const notWrittenOut = (node: ts.Node): never => leave('dynamic-options', `${excerpt(node)} is not written out`);

/** A projection as Mongoose spells it in a string: `name`, `-name` or `+name`. */
export function wordsOf(node: ts.Expression, context: Context): string[] {
  const fromPairs = pairsOf(node)?.map(({ name, value }) => {
    const given = context.known(value)?.value;
    return (
      (typeof given === 'number' || typeof given === 'boolean' ? (given ? '' : '-') : notWrittenOut(value)) +
      nameOf(name, 'dynamic-options')
    );
  });
  const texts = fromPairs ?? (itemsOf(node) ?? [node]).map((item) => textOf(item, context) ?? notWrittenOut(item));
  return texts.flatMap((text) => text.split(/\s+/)).filter(Boolean);
}

export function projection(base: Collection, given: string[]): Pick<Selection, 'only' | 'omit'> {
  const model = withAllFields(base);
  const key = base.discriminator?.path;
  const named = (mark: string): string[] =>
    given.filter((word) => (/^[+-]/.exec(word)?.[0] ?? '') === mark).map((word) => word.slice(mark.length));
  const [included, excluded, added] = [named(''), named('-'), named('+')];
  if (key && excluded.includes(key)) leave('unknown-option', `it leaves out the discriminator key ${key}`);
  const secret = base.variants
    ?.flatMap(({ fields }) => fields)
    .find(({ path, hidden }) => hidden !== !!fieldAt(base, path)?.hidden);
  if (secret) leave('model-option', `only some of the variants of ${base.name} have select: false on ${secret.path}`);
  const isUnstored = (path: string): boolean =>
    !fieldAt(model, path) && (path === 'id' || path === model.versionKey || model.virtuals.has(path));
  const along = (paths: string[]): DocumentField[][] =>
    paths.filter((path) => !isUnstored(path)).map((path) => fieldsAlong(model, path) ?? requirePath(model, path));
  if (included.length === 0) {
    const omit = along(excluded).map(([field, ...rest]) =>
      rest.length > 0 ? leave('unknown-option', `it leaves out a part of ${field!.path}`) : field!,
    );
    return {
      omit: model.fields.filter((field) => omit.includes(field) || (field.hidden && !added.includes(field.path))),
    };
  }
  if (excluded.some((path) => path !== '_id')) leave('unknown-option', 'it both selects and leaves out fields');
  const only = along([
    ...(excluded.length > 0 ? [] : ['_id']),
    ...included,
    ...added,
    ...(base.discriminator?.alwaysRead ? [key!] : []),
  ]);
  const partial = only.find(
    ([field, ...rest]) =>
      rest.length > 0 && !field!.list && withInnerFields(field!.shape!.fields).some((each) => each.default),
  );
  if (partial) leave('unknown-option', `it selects a part of ${partial[0]!.path}, which has defaults`);
  const mixed = only.flatMap((path) => path.slice(0, -1)).find(({ shape }) => shape!.variants);
  if (mixed) leave('unknown-option', `it selects a part of ${mixed.path}, which has discriminators`);
  return only.length > 0 ? { only, omit: [] } : leave('unknown-option', 'it selects no field');
}
