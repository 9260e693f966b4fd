import { ts } from 'ts-morph';
import { words } from '../../analysis/collections.js';
import { Closure, Obj, type Value } from '../../analysis/evaluate/values.js';
import { referencesTo } from '../../analysis/scope.js';
import {
  fieldAt,
  withInnerFields,
  type CarriedFunction,
  type Conversion,
  type DocumentField,
} from '../document-model.js';
import type { Carrier } from './carrier.js';
import { carryDefault, carryGetter, carrySetter, carryValidators, fieldsIn, getterOf } from './field-functions.js';
import { carryHooks } from './hooks.js';
import { DOCUMENT_MEMBERS, type RealPath } from './internals.js';
import type { SchemaRecord } from './schema-record.js';

/** The `toJSON` or `toObject` option of a schema. */
export function conversionOf(carrier: Carrier, options: Value): Conversion {
  if (options == null) return { custom: false };
  if (!(options instanceof Obj) || options.open) return { custom: true };
  const [getters, virtuals, given] = ['getters', 'virtuals', 'transform'].map((name) => options.get(name));
  // Its third parameter would be Mongoose's own options.
  const transform = given instanceof Closure && !usesOptions(given) ? carrier.function(given, 0) : undefined;
  const isUnderstood = ([key, value]: [string, Value]): boolean =>
    key === 'versionKey' ||
    ((key === 'virtuals' || key === 'getters') && typeof value === 'boolean') ||
    (key === 'transform' && transform !== undefined);
  return {
    virtuals: typeof virtuals === 'boolean' ? virtuals : undefined,
    getters: typeof getters === 'boolean' ? getters : undefined,
    transform,
    custom: ![...options.properties].every(isUnderstood),
  };
}

/** A plugin may pass them on to a transform that it has replaced, if there was one. */
function usesOptions({ node }: Closure): boolean {
  const name = node.parameters[2]?.name;
  const isPassedOn = ({ parent }: ts.Node): boolean => ts.isCallExpression(parent) && parent.arguments.length === 3;
  return name !== undefined && !(ts.isIdentifier(name) && referencesTo(name).every(isPassedOn));
}

/** Mongoose fires the hooks that have the name of a method or a static around it. */
const isHooked = ({ hooks }: SchemaRecord, name: string): boolean => hooks.some((hook) => hook.name === name);

function carryMembers(carrier: Carrier, record: SchemaRecord): void {
  const { shape } = carrier;
  const { virtuals, behaviour } = shape;
  const methods = record.members('methods');
  carrier.prepare = (name) => {
    const virtual = record.virtuals.get(name);
    // It counts as lost while it is looked at, in case it leads back to itself.
    if (virtual && !virtuals.has(name)) {
      const only = (functions: Value[], count: number): CarriedFunction | undefined => {
        const carried = functions.length === 1 && !virtual.options ? carrier.function(functions[0]) : undefined;
        return carried?.parameters.length === count ? carried : undefined;
      };
      virtuals.set(name, undefined);
      if (virtual.options) behaviour.populates.set(name, undefined);
      const getter =
        virtual.getters.length > 0 || virtual.options
          ? only(virtual.getters, 0)
          : { isAsync: false, parameters: [], body: '{}' };
      if (virtual.setters.length > 0) behaviour.setters.set(name, only(virtual.setters, 1));
      virtuals.set(name, getter);
    }
    if (
      methods.has(name) &&
      !behaviour.methods.has(name) &&
      behaviour.methods.set(name, undefined) &&
      !isHooked(record, name)
    )
      behaviour.methods.set(name, carrier.function(methods.get(name)));
  };
  for (const name of [...record.virtuals.keys(), ...methods.keys()]) {
    const [head, inner] = name.split('.') as [string, string?];
    if (inner === undefined) carrier.prepare(name);
    else {
      // A getter in a nested object has the whole document as `this`.
      const owner = fieldAt(shape, head)?.shape;
      (owner ?? shape).virtuals.set(owner ? inner : head, undefined);
      if (record.virtuals.get(name)?.setters.length) behaviour.setters.set(name, undefined);
    }
  }
}

/** Prisma Client's own members of a model. */
const CLIENT_MEMBERS =
  words(`aggregate aggregateRaw count create createMany delete deleteMany fields findFirst findFirstOrThrow
  findMany findRaw findUnique findUniqueOrThrow groupBy name then update updateMany upsert`);

function deferMembers(carrier: Carrier, record: SchemaRecord): void {
  const { statics, behaviour } = carrier.shape;
  for (const [name, value] of record.members('statics')) {
    statics.set(name, undefined);
    if (!CLIENT_MEMBERS.has(name) && !isHooked(record, name))
      carrier.defer(value, { role: 'static', name }, (carried) => statics.set(name, carried));
  }
  for (const [name, value] of record.members('methods'))
    if (!behaviour.methods.get(name) && !DOCUMENT_MEMBERS.has(name) && !isHooked(record, name))
      carrier.defer(value, { role: 'method', name }, (carried) => behaviour.methods.set(name, carried));
}

/** Adds the user's functions to a shape. What cannot be carried over is marked, so that the sites it affects stay. */
export function carryBehaviour(
  carrier: Carrier,
  record: SchemaRecord | undefined,
  paths: Map<DocumentField, RealPath>,
): void {
  const { shape } = carrier;
  const { behaviour } = shape;
  const fields = fieldsIn(shape).filter(([field]) => paths.has(field));
  const each = (carry: typeof carryGetter): void => {
    for (const [field, isNested] of fields) carry(carrier, field, paths.get(field)!, isNested);
  };
  each(carrySetter);
  // Until it is looked at, a getter counts as lost.
  for (const [field] of fields) if (getterOf(paths.get(field)!)) field.custom.add('get');
  each(carryGetter);
  if (record) carryMembers(carrier, record);
  each(carryDefault);
  each(carryValidators);
  if (!record) return;
  deferMembers(carrier, record);
  const isLost = (name: string): boolean => behaviour.methods.has(name) && !behaviour.methods.get(name);
  for (const name of ['toJSON', 'toObject'] as const) {
    behaviour[name] = conversionOf(carrier, record.options.get(name));
    // Whether the option reaches the getters of subdocuments depends on the version.
    const reachesInner =
      behaviour[name].getters &&
      withInnerFields(shape.fields).some((field) => field.getter && !shape.fields.includes(field));
    behaviour[name].custom ||= reachesInner || isLost(name) || behaviour.methods.has('toObject');
  }
  behaviour.hooks = carryHooks(carrier, record.hooks);
}
