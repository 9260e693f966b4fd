import path from 'node:path';
import picomatch from 'picomatch';
import type { ts } from 'ts-morph';
import { unique } from '../../../analysis/collections.js';
import { partial } from '../../../analysis/evaluate/builtins.js';
import { decorationsOf, decorator, lineageOf } from '../../../analysis/evaluate/decorators.js';
import { nestConfig } from '../../../analysis/evaluate/nest-config.js';
import { Class, Lookup, Native, Obj, UNKNOWN, type Value } from '../../../analysis/evaluate/values.js';
import { relativePath } from '../../../analysis/files.js';
import { diagnostic } from '../../../analysis/source.js';
import { lowerFirst } from '../../names.js';
import { isHookName } from '../internals.js';
import type { Replay } from '../replay.js';
import { ASSOCIATION_DECORATORS, associationCalls, resolved } from './associations.js';
import { ATTRIBUTE_DECORATORS, definitionOf, merged, validatorOf } from './attributes.js';

const OTHER_DECORATORS = ['ForeignKey', 'Comment', 'DefaultScope', 'Scopes', 'Validator', 'ModelValidator'];

const DIALECTS = {
  postgres: 'PostgresDialect',
  mysql: 'MySqlDialect',
  mariadb: 'MariaDbDialect',
  sqlite3: 'SqliteDialect',
  mssql: 'MsSqlDialect',
};

/** Stands in for sequelize-typescript, Sequelize 7's decorators and `@nestjs/sequelize`, which define models from classes. */
export class DecoratedModels {
  private readonly tables = new Set<Class>();
  private readonly seventh = new Set<Class>();
  /** The modules of NestJS are put together once all have been declared. */
  private readonly roots: (() => void)[] = [];
  private readonly features: Value[] = [];

  constructor(private readonly replay: Replay) {}

  get packages(): Record<string, Value> {
    const { library } = this.replay;
    const sixth = this.decorators(false);
    const dialects = Object.entries(DIALECTS).map(([name, member]) => [
      `@sequelize/${name}`,
      partial({ [member]: name.replace('3', '') }),
    ]);
    return {
      'sequelize-typescript': new Lookup(
        (name) => sixth.get(name) ?? library.get(name === 'DataType' ? 'DataTypes' : name),
      ),
      '@sequelize/core': new Lookup((name) => (name === 'sql' ? library : library.get(name))),
      '@sequelize/core/decorators-legacy': this.decorators(true),
      '@sequelize/validator.js': this.decorators(true),
      '@nestjs/sequelize': this.nest(),
      '@nestjs/config': nestConfig(() => this.replay.evaluator),
      ...Object.fromEntries(dialects),
    };
  }

  private decorators(isSeventh: boolean): Obj {
    const note = (owner: Class): unknown => isSeventh && this.seventh.add(owner);
    const table = decorator('Table', (owner) => note(owner) !== undefined && this.tables.add(owner));
    table.properties.set(
      'Abstract',
      decorator('Table', (owner) => this.tables.delete(owner)),
    );
    const named = [...ATTRIBUTE_DECORATORS, ...ASSOCIATION_DECORATORS, ...OTHER_DECORATORS];
    return new Lookup((name) => {
      if (name === 'Table') return table;
      if (name === 'addAttributeOptions')
        return new Native(({ args: [target, key, options], node }) =>
          this.apply('AttributeOptions', [options], [target, key], node),
        );
      if (name === 'createIndexDecorator') return new Native(({ args }) => this.sharedIndex(merged(args[0])));
      return named.includes(name) || (/^[A-Z]/.test(name) && (isHookName(lowerFirst(name)) || validatorOf(name)))
        ? decorator(name, note)
        : undefined;
    });
  }

  private apply(name: string, args: Value[], to: Value[], node: ts.Node): Value {
    const made = decorator(name).run({ self: undefined, args, node: node.getSourceFile() }) as Native;
    return made.run({ self: undefined, args: to, node });
  }

  /** All the properties that it is put on make one index. */
  private sharedIndex(options: Obj): Native {
    const withField = (field: Value): Native =>
      new Native(({ args, node }) => this.apply('Index', [options, field], args, node));
    return new Native((call) => (call.args.length > 1 ? withField(new Obj()).run(call) : withField(call.args[0])));
  }

  private nest(): Obj {
    const { replay } = this;
    const root = (optionsOf: (given: Value, node: ts.Node) => Value): Native =>
      new Native(({ args: [given], node }) => {
        this.roots.push(() => {
          const options = optionsOf(given, node);
          const uri = options instanceof Obj && options.get('uri');
          const connection = replay.evaluator.construct(replay.library, uri ? [uri, options] : [options], node);
          this.add(connection, this.features.splice(0), node);
        });
        return UNKNOWN;
      });
    const fromFactory = (given: Value, node: ts.Node): Value => {
      const [factory, injected = []] = ['useFactory', 'inject'].map((name) => replay.evaluator.get(given, name));
      return replay.evaluator.call(factory, { self: undefined, args: [injected].flat(), node });
    };
    const forFeature = new Native(({ args }) => (this.features.push(...[args[0] ?? []].flat()), UNKNOWN));
    return partial({
      SequelizeModule: partial({ forRoot: root((given) => given), forRootAsync: root(fromFactory), forFeature }),
    });
  }

  /** The classes in the files that a folder or a pattern names. Built files stand for their sources. */
  private classesAt(pattern: string): Value[] {
    const { evaluator } = this.replay;
    const relative = relativePath(evaluator.project.root, evaluator.project.absolute(pattern));
    const bare = (file: string): string => file.replace(/\.([jt]s|\{.*\})$|\{\..*\}$/, '');
    const matches = picomatch(/[*{]/.test(relative) || path.extname(relative) ? bare(relative) : `${relative}/*`);
    for (const source of evaluator.project.sources.values())
      if (matches(bare(source.path))) evaluator.modules.moduleObject(source);
    const fileOf = ({ node }: Class): string => node!.getSourceFile().fileName;
    return [...this.tables]
      .filter((each) => matches(bare(fileOf(each))))
      .sort((a, b) => fileOf(a).localeCompare(fileOf(b), 'en'));
  }

  /** `addModels`: all are defined, and only then associated. */
  add(connection: Value, given: Value, at: ts.Node): undefined {
    const { replay } = this;
    const { evaluator } = replay;
    const call = (self: Value, method: string, node: ts.Node, ...args: Value[]): Value =>
      evaluator.call(replay.base.get(method), { self, args, node });
    const isDecorated = (each: Value): each is Class =>
      each instanceof Class && lineageOf(each).flatMap(decorationsOf).length > 0;
    const listed = [given].flat().flatMap((each) => (typeof each === 'string' ? this.classesAt(each) : [each]));
    const models = unique(listed)
      .filter(isDecorated)
      .filter((each) => !replay.definitionOf(each));
    const isSeventh = (model: Class): boolean => lineageOf(model).some((each) => this.seventh.has(each));
    replay.calls.add(at);
    for (const model of models) {
      const [attributes, options] = definitionOf(evaluator, model, isSeventh(model));
      const checks = lineageOf(model).flatMap((owner) =>
        decorationsOf(owner).flatMap(({ name, member, isStatic }) =>
          /^(Model)?Validator$/.test(name) ? [[member!, (isStatic ? owner : owner.prototype).get(member!)]] : [],
        ),
      );
      const more = new Obj({
        sequelize: connection,
        ...(checks.length > 0 && { validate: new Obj(Object.fromEntries(checks)) }),
      });
      call(model, 'init', model.node!, attributes, merged(options, more));
    }
    for (const model of models)
      for (const decoration of lineageOf(model).flatMap(decorationsOf)) {
        const { name, member, args, node } = decoration;
        if (ASSOCIATION_DECORATORS.includes(name))
          for (const [source, method, ...rest] of associationCalls(evaluator, model, decoration, isSeventh(model)))
            call(source, method, node, ...rest);
        else if (isHookName(lowerFirst(name))) call(model, 'addHook', node, lowerFirst(name), model.get(member!));
        else if (name === 'DefaultScope') call(model, 'addScope', node, 'defaultScope', resolved(evaluator, args[0]));
        else if (name === 'Scopes')
          evaluator.copy(
            resolved(evaluator, args[0]),
            (key, scope) => call(model, 'addScope', node, key, scope),
            new Obj(),
          );
      }
  }

  private get unused(): Class[] {
    const all = [...this.tables];
    return all.filter((table) => !this.replay.definitionOf(table) && !all.some(({ parent }) => parent === table));
  }

  get missed(): ts.Node[] {
    return this.unused.map(({ node }) => node!);
  }

  /** For use once all files are evaluated. If most classes were not seen to be added to a connection, they go to the first. */
  finish(): void {
    const { replay } = this;
    for (const connect of this.roots.splice(0)) connect();
    const left = this.unused;
    if (!left[0] || replay.definitions.size > left.length) return;
    const connection = replay.connections[0]?.handle ?? replay.evaluator.construct(replay.library, [], left[0].node!);
    this.add(connection, left, left[0].node!);
    for (const { node } of left)
      replay.diagnostics.push(
        diagnostic(
          'model-assumed',
          node!,
          'no call that could be followed adds this model to a connection; it is taken to be on the first',
        ),
      );
  }
}
