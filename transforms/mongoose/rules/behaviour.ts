import {
  lostNames,
  shapesIn,
  withInnerFields,
  withVariants,
  type Collection,
  type DocumentField,
} from '../../../schema-converters/document-model.js';
import { leave } from '../../reasons.js';
import type { Context } from './context.js';

/** Leaves the site if one of these hooks is not carried over. A document's hooks also fire on its subdocuments. */
export function requireDocumentHooks(model: Collection, ...names: string[]): void {
  for (const { behaviour, name: owner } of shapesIn(model)) {
    const lost = behaviour.hooks.find(({ name, on, run }) => on === 'document' && !run && names.includes(name));
    if (lost) leave('model-hooks', `${owner} has a ${lost.name} hook that cannot be carried over`);
    const replaced = names.find((name) => behaviour.methods.has(name));
    if (replaced) leave('model-hooks', `it goes through ${owner}'s own ${replaced}`);
  }
}

export function requireNoQueryHooks(model: Collection, name: string): void {
  if (model.behaviour.hooks.some((hook) => hook.on === 'query' && hook.name === name))
    leave('model-hooks', `${model.name} has a ${name} hook that cannot be carried over`);
}

/** Values may be given to these fields. */
export function requireSettable(model: Collection, fields: DocumentField[], differs: Context['differs']): void {
  for (const { path, custom, foreign, shape, uncast } of withInnerFields(fields)) {
    if (foreign) leave('column-type', `${model.originalName}.${path} has ${foreign.what}`);
    if (uncast) differs('uncast-id', `${model.originalName}.${path} is Mixed, and stores an id as it is given`);
    if (
      custom.has('set') ||
      (shape && withVariants(shape).some(({ behaviour }) => lostNames(behaviour.setters).length > 0))
    )
      leave('model-setters', `${model.originalName}.${path} has a setter that cannot be carried over`);
  }
}

export function requireNoCustomValidators(model: Collection, fields: DocumentField[]): void {
  const field = withInnerFields(fields).find(
    ({ custom, checks }) => custom.has('validate') || checks.some(({ kind, code }) => kind === 'user defined' && !code),
  );
  if (field)
    leave('model-validators', `${model.originalName}.${field.path} has a validator that cannot be carried over`);
}

/** These fields get their defaults. */
export function requireKnownDefaults(model: Collection, fields: DocumentField[]): void {
  const field = withInnerFields(fields).find(
    ({ default: given, foreign, custom }) => given?.kind === 'computed' || (given && (foreign || custom.has('set'))),
  );
  if (field) leave('computed-default', `the default of ${model.originalName}.${field.path} cannot be carried over`);
}

/** The fields inside the subdocuments that these fields hold. */
export const innerFields = (fields: DocumentField[]): DocumentField[] =>
  fields.flatMap(({ shape }) => (shape ? withVariants(shape).flatMap((each) => each.fields) : []));

/** In an update, a validator's `this` is no document. */
export function requireUpdateValidators(model: Collection, fields: DocumentField[]): void {
  requireNoCustomValidators(model, fields);
  const field = withInnerFields(fields).find(
    ({ required, checks }) => required?.code ?? checks.some(({ code }) => /\bthis\b/.test(code ?? '')),
  );
  if (field)
    leave('model-validators', `the validator of ${model.originalName}.${field.path} looks at the whole document`);
}

/** Mongoose calls these on the way, and so runs the user's own in their place. */
export function requireBuiltInStatics({ statics, originalName }: Collection, names: string[]): void {
  const name = names.find((each) => statics.has(each));
  if (name) leave('model-hooks', `it goes through ${originalName}'s own ${name}`);
}
