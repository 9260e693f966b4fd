import { ts } from 'ts-morph';
import { entry, lookUp, words } from '../../analysis/collections.js';
import {
  Class,
  Closure,
  Getter,
  Lookup,
  Native,
  Obj,
  UNKNOWN,
  type Invocation,
  type Value,
} from '../../analysis/evaluate/values.js';
import { where } from '../../analysis/source.js';
import { data, FOREIGN, givenValues, UNCHECKED, VARIANTS } from './definitions.js';
import { addDiscriminator, type Discriminator } from './discriminators.js';
import { inert, type RealPath } from './internals.js';
import { SHAPING_OPTIONS } from './options.js';
import type { SchemaContext, SchemaRecord, Virtual } from './schema-record.js';

/** Under a condition, or once a model is made, these stop only the calls that depend on them. Any other stops the model. */
const NARROW_METHODS = words('pre post plugin index set path clone');

const PATH_OPTIONS: Record<string, string> = { required: UNCHECKED, set: 'set', get: 'get' };

/** Stands in for the members of a `Schema` during evaluation, and notes in its record what is done through them. */
export class SchemaHandle {
  constructor(
    private readonly record: SchemaRecord,
    private readonly context: SchemaContext,
  ) {}

  /** Its arguments are what the option `validate` takes as a list. A copy of the schema may or may not get it. */
  private addValidator(path: RealPath, { args, node }: Invocation): void {
    if (!this.record.isSure()) return this.record.setOnPath(path.path, UNCHECKED, inert);
    const stand = (): void => {};
    givenValues.set(stand, { value: args.length === 1 ? args[0] : args, node });
    path.validate(stand);
    this.record.pathOptions.push([path.path, UNCHECKED, inert]);
  }

  private virtual(name: string): Virtual {
    return entry(this.record.virtuals, name, () => ({ getters: [], setters: [] }));
  }

  private recorded(run: (call: Invocation) => Value | void, otherwise: Value = this.record.handle): Native {
    return new Native((call) => {
      this.context.calls.add(call.node);
      return run(call) ?? otherwise;
    });
  }

  private virtualHandle({ args: [name, options], node }: Invocation): Value {
    if (typeof name !== 'string') return void this.record.problem(node, "a virtual's name is only known at run time");
    const virtual = this.virtual(name);
    if (!(options instanceof Obj) || options.open || ['ref', 'refPath', 'localField'].some((key) => options.get(key)))
      virtual.options ??= options;
    const handle = new Obj();
    handle.properties.set(
      'get',
      this.recorded(({ args }) => void (args[0] && virtual.getters.push(this.record.ifEffective(args[0]))), handle),
    );
    handle.properties.set(
      'set',
      this.recorded(({ args }) => void (args[0] && virtual.setters.push(this.record.ifEffective(args[0]))), handle),
    );
    return handle;
  }

  /** What `schema.path(name)` gives. Anything but a validator is noted as an option of that path. */
  private pathHandle({ args: [name, type], node }: Invocation): Value {
    if (typeof name === 'string' && type !== undefined) {
      this.record.requireEffective(node);
      return void this.record.add(new Obj({ [name]: type }), undefined, node);
    }
    const path = typeof name === 'string' ? this.record.real.path(name) : undefined;
    if (!path) return UNKNOWN;
    const handle: Obj = new Lookup((method) =>
      method === 'schema'
        ? (this.context.records.get(path.schema!)?.handle ?? UNKNOWN)
        : this.recorded((call) => {
            const option = lookUp(PATH_OPTIONS, method);
            const base = method === 'discriminator' && this.context.records.get(path.schema!);
            if (method === 'validate') this.addValidator(path, call);
            else if (option) this.record.setOnPath(path.path, option, inert);
            else if (!base) this.record.setOnPath(path.path, FOREIGN, `${method}() at ${where(call.node)}`);
            else {
              this.record.requireSure(call.node);
              const list = [...((path.options[VARIANTS] as Discriminator[] | undefined) ?? [])];
              addDiscriminator(list, base, this.record.recordOf(call.args[1]), call);
              this.record.setOnPath(path.path, VARIANTS, list);
            }
          }, handle),
    );
    return handle;
  }

  private loadClass(given: Value, node: ts.Node): void {
    if (!(given instanceof Class)) return this.record.problem(node, 'the class to load is only known at run time');
    if (given.parent) this.loadClass(given.parent, node);
    for (const [name, value] of given.properties)
      if (name !== 'name' && name !== 'prototype') this.record.statics.properties.set(name, value);
    for (const [name, value] of given.prototype.properties) {
      if (!(value instanceof Closure)) continue;
      const setter = (given.node as ts.ClassLikeDeclaration).members.find(
        (each): each is ts.SetAccessorDeclaration => ts.isSetAccessor(each) && each.name.getText() === name,
      );
      if (!(value instanceof Getter) && !setter) this.record.methods.properties.set(name, value);
      else
        this.record.virtuals.set(name, {
          getters: value instanceof Getter ? [value] : [],
          setters: setter ? [new Closure(setter, value.frame)] : [],
        });
    }
  }

  member(name: string): Value {
    const hook = (when: 'pre' | 'post', { args: [names, run, more], node }: Invocation): void => {
      for (const each of Array.isArray(names) ? names : [names]) {
        if (typeof each === 'string' || each instanceof RegExp)
          this.record.hooks.push({ name: each, when, run: this.record.ifEffective(more ?? run), options: more && run });
        else this.record.problem(node, "a hook's name is only known at run time");
      }
    };
    const calls: Record<string, (call: Invocation) => Value | void> = {
      pre: (call) => hook('pre', call),
      post: (call) => hook('post', call),
      add: ({ args, node }) => this.record.add(args[0], args[1], node),
      remove: ({ args, node }) =>
        this.record.attempt(node, () => this.record.real.remove(this.record.known(args[0], node, 'a path'))),
      plugin: ({ args, node }) => this.record.plugin(args, node),
      method: ({ args }) => this.record.addMembers(this.record.methods, args),
      static: ({ args }) => this.record.addMembers(this.record.statics, args),
      discriminator: (call) =>
        void addDiscriminator(this.record.discriminators, this.record, this.record.recordOf(call.args[1]), call),
      loadClass: ({ args, node }) => this.loadClass(args[0], node),
      virtual: (call) => this.virtualHandle(call),
      path: (call) => this.pathHandle(call),
      index: ({ args: [keys, options], node }) =>
        this.record.attempt(node, () => {
          let isKnown = this.record.isSure();
          const [given, more] = [keys, options].map((each) => data(each, () => void (isKnown = false)));
          this.record.real.index(given ?? {}, isKnown ? more : { ...more!, [FOREIGN]: true });
        }),
      set: ({ args: [key, given], node }) => {
        const value = this.record.isSure() ? given : UNKNOWN;
        if (typeof key !== 'string') return this.record.problem(node, "an option's name is only known at run time");
        this.record.options.properties.set(key, value);
        if (SHAPING_OPTIONS.has(key) || key === 'collection') this.record.requireEffective(node);
        if (SHAPING_OPTIONS.has(key))
          this.record.attempt(node, () => this.record.real.set(key, this.record.known(value, node, key)));
      },
      clone: ({ node }) => this.record.clone(node).handle,
    };
    const run = lookUp(calls, name);
    if (run)
      return this.recorded((call) => {
        if (!NARROW_METHODS.has(name)) this.record.requireEffective(call.node);
        return run(call);
      });
    if (name === 'get') return new Native(({ args }) => this.context.evaluator.get(this.record.options, args[0]));
    const { options, methods, statics, query } = this.record;
    return lookUp({ options, methods, statics, query }, name) ?? UNKNOWN;
  }
}
