import { ts } from 'ts-morph';
import { Closure, Getter, Obj, type Value } from '../../analysis/evaluate/values.js';
import { declaredParameters } from '../../analysis/flow/functions.js';
import { Porter } from '../../analysis/portable-code.js';
import type { Project } from '../../analysis/project.js';
import { contains, keyOf } from '../../analysis/syntax.js';
import { fieldOf, type Model } from '../data-model.js';
import { emptyCode, lostAttribute, type AttributeCode, type Member, type ModelCode } from '../model-code.js';
import { lowerFirst } from '../names.js';
import { instanceFields } from './behaviour.js';
import { Carrier, keyCode, literalCode, type Bodies } from './carrier.js';
import { hooksOf } from './hooks.js';
import { isValidatorName, type RealAttribute, type RealType } from './internals.js';
import type { Definition } from './replay.js';
import { BUILT_IN_MEMBERS } from './row-members.js';
import { staticsOf } from './statics.js';
import { givenBy } from './stand-ins.js';

/** The names that a model's file has for itself, and those that would bring SQL into a value. */
const RESERVED = /^(Behaviour|RowMembers|[sS]equelize|DataTypes|Op|literal|fn|col|cast)$/;

export const behaviourName = ({ name }: Model): string => `${lowerFirst(name)}Behaviour`;
export const methodsName = ({ name }: Model): string => `${lowerFirst(name)}Methods`;
export const staticsName = ({ name }: Model): string => `${lowerFirst(name)}Statics`;
export const rowTypeName = ({ name }: Model): string => `${name}Row`;

/** Copies the code of one model. */
class ModelCarrier {
  private readonly code: ModelCode;
  private readonly porter: Porter;
  private readonly carrier: Carrier;

  constructor(
    private readonly project: Project,
    private readonly model: Model,
    private readonly definition: Definition,
    all: Map<Model, ModelCarrier>,
    models: Model[],
    bodies: Bodies,
  ) {
    const isTaken = (name: string): boolean =>
      RESERVED.test(name) || [behaviourName, methodsName, staticsName, rowTypeName].some((own) => own(model) === name);
    this.code = model.code = emptyCode();
    this.porter = new Porter(project, project.sourceOf(definition.connection.node), 'sequelize', isTaken);
    this.carrier = new Carrier(model, models, this.porter, bodies, (owner, name) => {
      // A function that calls one which makes queries is followed too.
      return (
        all.get(owner)!.hasMethod(name) &&
        !owner.code.followed.some((each) => each.role === 'method' && each.name === name)
      );
    });
  }

  /** It counts as lost while it is looked at, in case it leads back to itself. */
  hasMethod(name: string): boolean {
    const { methods } = this.code;
    if (!methods.has(name)) {
      const { handle } = this.definition;
      const fields = instanceFields(handle);
      const value = fields.has(name) ? fields.get(name) : handle.prototype.get(name);
      if (fields.has(name)) this.code.bound.add(name);
      methods.set(name, undefined);
      if (value instanceof Closure && !hasSetter(value, name)) {
        methods.set(name, this.carrier.function(name, value, 'method'));
        this.noteType(name, value.node.type);
      }
    }
    return methods.get(name) !== undefined;
  }

  private noteType(name: string | undefined, given: ts.TypeNode | undefined): void {
    const isBrand =
      given && ts.isTypeReferenceNode(given) && /^(CreationOptional|NonAttribute)$/.test(given.typeName.getText());
    const type = isBrand ? given.typeArguments?.[0] : given;
    const isLocal = (part: ts.Node): boolean =>
      ts.isThisTypeNode(part) ||
      ts.isTypeQueryNode(part) ||
      ts.isImportTypeNode(part) ||
      ts.isTypePredicateNode(part) ||
      (ts.isTypeReferenceNode(part) && !/^(Promise|Array|Date|Record)$/.test(part.typeName.getText()));
    if (name !== undefined && type && !contains(type, isLocal)) this.code.types.set(name, type.getText());
  }

  carry(): void {
    const { code, model } = this;
    const { real, handle } = this.definition;
    for (const member of handle.node && ts.isClassLike(handle.node) ? handle.node.members : [])
      if (ts.isPropertyDeclaration(member)) this.noteType(keyOf(member.name), member.type);
    for (const name of model.behaviour.methods) this.hasMethod(name);
    for (const attribute of Object.values(real.rawAttributes)) this.carryAttribute(attribute);
    code.rowValidators = Object.entries(real.options.validate).map(([name, stand]) =>
      this.validator(name, givenBy(stand)?.value, 0),
    );
    code.hooks = hooksOf(this.project, this.definition).map(({ name, run }) => ({
      name,
      code: this.carrier.function(name, run, 'hook'),
    }));
    for (const [name, value] of staticsOf(model, this.definition)) {
      const member = this.carrier.function(name, value, 'static');
      if (member) code.statics.set(name, member);
    }
    code.gap = this.gap();
  }

  finish(): void {
    this.code.preamble = this.porter.preamble;
  }

  /** With one more parameter, Sequelize would give it a callback. */
  private validator(name: string, value: Value, parameters: number): Member {
    const declared = value instanceof Closure ? declaredParameters(value.node) : [];
    return declared.length > parameters ? undefined : this.carrier.function(name, value, 'validator');
  }

  private validators(value: Value): Member {
    if (!(value instanceof Obj) || value.open || value instanceof Closure) return undefined;
    const members = [...value.properties].map(([name, test]) => {
      if (test instanceof Closure) return this.validator(name, test, 1);
      const literal = test != null && isValidatorName(name) ? literalCode(test) : undefined;
      return literal && `${keyCode(name)}: ${literal}`;
    });
    return members.includes(undefined)
      ? undefined
      : `validate: {${members.some((each) => each!.includes('\n')) ? '\n' : ' '}${members.join(',\n')} }`;
  }

  private madeDefault({ defaultValue }: RealAttribute): Member {
    const given = givenBy(defaultValue);
    if (given?.value instanceof Closure) return this.carrier.function('defaultValue', given.value, 'default');
    if (given || defaultValue === undefined) return this.carrier.named('defaultValue', given?.node);
    const isConstant = Object(defaultValue) !== defaultValue || Array.isArray(defaultValue);
    return isConstant ? `defaultValue: ${JSON.stringify(defaultValue)}` : undefined;
  }

  private carryAttribute(attribute: RealAttribute): void {
    const { fieldName: name, allowNull, validate, defaultValue } = attribute;
    const { real } = this.definition;
    const isVirtual = real._virtualAttributes.has(name);
    const own: AttributeCode = {};
    this.code.order.push(name);
    if (isVirtual)
      this.code.virtuals.set(name, { needs: (attribute.type as RealType).fields ?? [], required: allowNull === false });
    if (isVirtual ? defaultValue !== undefined : fieldOf(this.model, name)?.default?.kind === 'computed')
      own.defaultValue = this.madeDefault(attribute);
    if (attribute.get) own.get = this.carrier.function('get', givenBy(attribute.get)?.value, 'getter');
    if (attribute.set) own.set = this.carrier.function('set', givenBy(attribute.set)?.value, 'setter');
    if (validate) own.validate = this.validators(givenBy(validate.stand)?.value);
    if (validate && allowNull) this.code.validatesNull.add(name);
    if (Object.keys(own).length > 0) this.code.attributes.set(name, own);
  }

  private gap(): ModelCode['gap'] {
    const { code } = this;
    const { methods } = this.model.behaviour;
    const { options } = this.definition.real;
    const lost = (key: 'get' | 'set'): string | undefined =>
      lostAttribute(code, key) ?? Object.keys(options[`${key}terMethods`] ?? {})[0];
    const [getter, setter] = [lost('get'), lost('set')];
    const replaced = [...methods].find((name) => BUILT_IN_MEMBERS.has(name) && name !== 'toJSON');
    const isLost = (name: string): boolean => methods.has(name) && !code.methods.get(name);
    const cannot = (what: string): string => `has ${what} that cannot be carried over`;
    if (getter) return { reason: 'model-getters', detail: cannot(`a getter for ${getter}`) };
    if (setter) return { reason: 'model-setters', detail: cannot(`a setter for ${setter}`) };
    if (isLost('toJSON')) return { reason: 'model-to-json', detail: cannot('a toJSON') };
    if (replaced)
      return { reason: replaced === 'get' ? 'model-to-json' : 'row-needs-instance', detail: `has its own ${replaced}` };
    const accessor = [...methods].find((name) => isLost(name) && this.isAccessor(name));
    return accessor ? { reason: 'row-needs-instance', detail: cannot(`the accessor ${accessor}`) } : undefined;
  }

  /** A `set` in the class takes assignments that would otherwise just be stored. */
  private isAccessor(name: string): boolean {
    const value = this.definition.handle.prototype.get(name);
    return value instanceof Closure && hasSetter(value, name);
  }
}

function hasSetter(value: Closure, name: string): boolean {
  const { node } = value;
  const siblings = value instanceof Getter && ts.isClassLike(node.parent) ? node.parent.members : [node];
  return siblings.some((member) => ts.isSetAccessor(member) && keyOf(member.name) === name);
}

/** Copies each model's functions into its `code`. What cannot be copied is marked, so that the sites it affects stay. */
export function carryModels(project: Project, definitions: Map<Model, Definition>, bodies: Bodies): void {
  const all = new Map<Model, ModelCarrier>();
  const models = [...definitions.keys()];
  for (const [model, definition] of definitions)
    all.set(model, new ModelCarrier(project, model, definition, all, models, bodies));
  for (const carrier of all.values()) carrier.carry();
  for (const carrier of all.values()) carrier.finish();
}
