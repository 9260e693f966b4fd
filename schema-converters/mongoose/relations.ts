import { unique } from '../../analysis/collections.js';
import { Obj } from '../../analysis/evaluate/values.js';
import {
  fieldAt,
  twinsAt,
  withAllFields,
  withInnerFields,
  withVariants,
  type Collection,
  type DocumentField,
} from '../document-model.js';
import { lowerFirst, Names, upperFirst } from '../names.js';
import { mongoose } from './internals.js';
import { blankField } from './paths.js';
import type { SchemaRecord } from './schema-record.js';

function pluralOf({ name }: Collection): string {
  const last = /[A-Z][^A-Z]*$/.exec(name)![0];
  return lowerFirst(name.slice(0, -last.length) + upperFirst(mongoose.pluralize()(last)));
}

/**
 * Resolves the refs, and makes a relation of each that is one id at the top of a document. A list of ids gets none:
 * Prisma would want a second list on the other side, and loses the order.
 */
export function relate(
  models: Collection[],
  refs: Map<DocumentField, string | undefined>,
  byName: Map<string, Collection>,
  remark: (model: Collection, code: string, message: string) => void,
): void {
  const names = new Map(
    models.map((model) => [model, new Names(withAllFields(model).fields.flatMap(({ name, path }) => [name, path]))]),
  );
  for (const model of models)
    for (const field of unique(withInnerFields(withVariants(model).flatMap(({ fields }) => fields))).filter((each) =>
      refs.has(each),
    )) {
      const ref = refs.get(field);
      const target = ref === undefined ? undefined : byName.get(ref);
      const twins = twinsAt(model, field.path);
      const note = (code: string, why: string): void => remark(model, code, `${field.path} has no relation: ${why}`);
      if (ref === undefined) note('dynamic-ref', 'its model is chosen at run time');
      else if (!target) note('unknown-ref', `its ref "${ref}" names no model`);
      else if (target.key.type !== field.type || field.foreign || target.key.foreign)
        note('unknown-ref', `its type is not that of ${target.name}'s _id`);
      else field.target = target;
      if (!field.target || field.list || twins[0] !== field || field === model.key) continue;
      // A relation would also lead to the documents of other variants.
      if (field.target.variantOf || twins.some((twin) => refs.get(twin) !== ref)) continue;

      // A ref that is already called `userId` keeps that name for the id, and the relation is `user`.
      const stem = /^(.+?)(Id|ID|_id)$/.exec(field.name)?.[1];
      const name = stem ? names.get(model)!.take(stem, `${stem}Document`) : field.name;
      if (!stem) field.name = names.get(model)!.take(`${name}Id`);
      field.relation = { name, back: '' };
      field.target.referrers.push({ model, field });
    }
  for (const target of models)
    for (const { model, field } of target.referrers) {
      const specific = `${pluralOf(model)}By${upperFirst(field.relation!.name)}`;
      const isOnly = target.referrers.filter((other) => other.model === model).length === 1;
      field.relation!.back = names.get(target)!.take(...(isOnly ? [pluralOf(model)] : []), specific);
    }
}

/** Finds what each virtual that is populated stands for. One with more options than these stays unknown. */
export function joinVirtuals(model: Collection, record: SchemaRecord, byName: Map<string, Collection>): void {
  for (const [name, { options, getters, setters }] of record.virtuals) {
    if (!(options instanceof Obj) || options.open || getters.length + setters.length > 0 || name.includes('.'))
      continue;
    const { ref, localField, foreignField, justOne = false, ...others } = Object.fromEntries(options.properties);
    const target = byName.get(String(ref instanceof Obj ? ref.get('modelName') : ref));
    const [local, foreign] = [fieldAt(model, String(localField)), target && fieldAt(target, String(foreignField))];
    const isPlain = (field: DocumentField | undefined): field is DocumentField =>
      !!field && !field.foreign && !field.setter && !field.custom.size && /^(ObjectId|String|Number)$/.test(field.type);
    if (!isPlain(local) || !isPlain(foreign) || local.list || local.type !== foreign.type || foreign.setters.length > 0)
      continue;
    if (typeof justOne === 'boolean' && Object.keys(others).length === 0)
      model.behaviour.populates.set(name, {
        ...blankField(name),
        type: local.type,
        list: !justOne,
        target,
        join: { local, foreign },
      });
  }
}
