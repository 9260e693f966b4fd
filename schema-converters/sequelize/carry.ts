import { ts } from 'ts-morph';
import { entry, unique } from '../../analysis/collections.js';
import { Closure, Getter, Obj, type Value } from '../../analysis/evaluate/values.js';
import { isTestPath } from '../../analysis/files.js';
import { Porter } from '../../analysis/portable-code.js';
import type { Project } from '../../analysis/project.js';
import { contains, keyOf } from '../../analysis/syntax.js';
import { fieldOf, type Model } from '../data-model.js';
import { lostAttribute, type AttributeCode, type Member, type ModelCode } from '../model-code.js';
import { lowerFirst } from '../names.js';
import { destroysChildren } from './behaviour.js';
import { Carrier, keyCode, literalCode } from './carrier.js';
import { isValidatorName, type RealAttribute, type RealType } from './internals.js';
import type { Definition } from './replay.js';
import { BUILT_IN_MEMBERS } from './row-members.js';
import { givenBy, type Given } from './stand-ins.js';

/** The hooks that are given one row. */
const ROW_HOOK = /^(before|after)(Validate|Create|Update|Save|Destroy|Restore)$/;

/** The names that a model's file has for itself, and those that would bring SQL into a value. */
const RESERVED = /^(Behaviour|RowMembers|[sS]equelize|DataTypes|Op|literal|fn|col|cast)$/;

export const behaviourName = ({ name }: Model): string => `${lowerFirst(name)}Behaviour`;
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
  ) {
    const isTaken = (name: string): boolean =>
      RESERVED.test(name) || name === behaviourName(model) || name === rowTypeName(model);
    this.code = model.code;
    this.porter = new Porter(project, project.sourceOf(definition.connection.node), 'sequelize', isTaken);
    this.carrier = new Carrier(model, models, this.porter, (owner, name) => all.get(owner)!.hasMethod(name));
  }

  /** It counts as lost while it is looked at, in case it leads back to itself. */
  hasMethod(name: string): boolean {
    const { methods } = this.code;
    if (!methods.has(name)) {
      const value = this.definition.handle.prototype.get(name);
      methods.set(name, undefined);
      if (value instanceof Closure && !hasSetter(value, name)) {
        methods.set(name, this.carrier.function(name, value, 'row as this', Infinity, true));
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
    this.carryHooks();
    code.gap = this.gap();
  }

  finish(): void {
    this.code.preamble = this.porter.preamble;
  }

  /** With one more parameter, Sequelize would give it a callback. */
  private validator(name: string, value: Value, parameters: number): Member {
    const declared =
      value instanceof Closure ? value.node.parameters.filter((each) => each.name.getText() !== 'this') : [];
    return declared.length > parameters ? undefined : this.carrier.function(name, value, 'row as this');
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
    if (given?.value instanceof Closure) return this.carrier.function('defaultValue', given.value, 'nothing', 0);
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
    if (attribute.get) own.get = this.carrier.function('get', givenBy(attribute.get)?.value, 'row as this', 1);
    if (attribute.set) own.set = this.carrier.function('set', givenBy(attribute.set)?.value, 'row as this', 2);
    if (validate) own.validate = this.validators(givenBy(validate.stand)?.value);
    if (validate && allowNull) this.code.validatesNull.add(name);
    if (Object.keys(own).length > 0) this.code.attributes.set(name, own);
  }

  /** A hook that a script or a test adds is not there whenever the model is. */
  private isAlwaysAdded({ node, name }: Given, all: Given[]): boolean {
    if (!node) return true;
    const { project, definition } = this;
    const source = project.sourceOf(node);
    const loaded = project.withDependencies(
      [definition.node, definition.connection.node].map((each) => project.sourceOf(each)),
    );
    // Evaluation may pass a call twice that the application makes once.
    const isRepeated = all.filter((other) => other.node === node && other.name === name).length > 1;
    return loaded.has(source) && !isTestPath(source.path) && !isRepeated;
  }

  private carryHooks(): void {
    const { real, connection } = this.definition;
    for (const hooks of [real.options.hooks, connection.real.options.hooks]) {
      const names = new Map<unknown, string[]>();
      for (const [name, stands] of Object.entries(hooks))
        for (const stand of stands) entry(names, stand, () => []).push(name);
      const given = [...names.keys()].flatMap((stand) => givenBy(stand) ?? []).sort((a, b) => a.position - b.position);
      // The connection's `define` may mix its hooks in among the model's.
      const positions = Object.values(hooks).map((stands) => stands.flatMap((stand) => givenBy(stand)?.position ?? []));
      const isInOrder = positions.every((list) => list.every((position, index) => position > (list[index - 1] ?? -1)));
      for (const hook of given) {
        const isCarried = isInOrder && ROW_HOOK.test(hook.name!) && this.isAlwaysAdded(hook, given);
        const code = isCarried ? this.carrier.function(hook.name!, hook.value, 'row first', 1) : undefined;
        this.code.hooks.push({ name: hook.name!, code });
      }
      for (const name of unique([...names].flatMap(([stand, each]) => (givenBy(stand) ? [] : each))))
        this.code.hooks.push({ name, code: undefined });
    }
    if (destroysChildren(real)) this.code.hooks.push({ name: 'beforeDestroy', code: undefined });
  }

  private gap(): ModelCode['gap'] {
    const { code } = this;
    const { getters, setters, methods } = this.model.behaviour;
    const lost = (names: Set<string>, key: 'get' | 'set'): string | undefined =>
      lostAttribute(code, key) ??
      [...names].find((name) => !code.virtuals.has(name) && !code.attributes.get(name)?.[key]);
    const [getter, setter] = [lost(getters, 'get'), lost(setters, 'set')];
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
export function carryModels(project: Project, definitions: Map<Model, Definition>): void {
  const all = new Map<Model, ModelCarrier>();
  const models = [...definitions.keys()];
  for (const [model, definition] of definitions)
    all.set(model, new ModelCarrier(project, model, definition, all, models));
  for (const carrier of all.values()) carrier.carry();
  for (const carrier of all.values()) carrier.finish();
}
