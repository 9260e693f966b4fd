import type { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import { lookUp } from '../../analysis/collections.js';
import { bindingOf, isReference, isWritten, referencesTo } from '../../analysis/scope.js';
import { excerpt } from '../../analysis/source.js';
import {
  accessedName,
  contains,
  isAccess,
  isWithin,
  keyOf,
  unwrap,
  walk,
  withWrappers,
  type FunctionNode,
} from '../../analysis/syntax.js';
import { Names } from '../../schema-converters/names.js';
import { withLine } from '../edits/lines.js';
import { leave } from '../reasons.js';
import { dependsOnMissingArguments, isLastStep, isTakenUp, mayRepeat } from './differences.js';

type Key = 'model' | 'operation' | 'args' | 'query';

/** What an extension calls each property of `params`. */
const KEYS: Record<string, Key> = { model: 'model', action: 'operation', args: 'args' };

/** A middleware function, read as the callback of a query extension. */
export class Callback {
  /** Whether it may run the query more than once. */
  repeats = false;
  /** The places that take up the arguments, other than to hand them to `next`. */
  readonly argumentUses: ts.Node[] = [];
  /** Where the first `next` ends after which it goes on. */
  private resumesAt = Infinity;
  private readonly locals = new Map<Key, string>();
  private readonly edits: ((text: MagicString) => void)[] = [];
  private readonly names: Names;
  private readonly params?: ts.Identifier;
  /** The mentions of `params` that only hand it to `next`. */
  private readonly handedOn = new Set<ts.Node>();

  /** Leaves the site if the function does what an extension cannot. */
  constructor(readonly node: FunctionNode) {
    const [params, next, extra] = node.parameters.map(({ name, initializer, dotDotDotToken }) =>
      ts.isIdentifier(name) && !initializer && !dotDotDotToken
        ? name
        : leave('middleware-params', `its parameter ${excerpt(name)} is not a plain name`),
    );
    const isOwnContext = (each: ts.Node): boolean =>
      each.kind === ts.SyntaxKind.ThisKeyword || (ts.isIdentifier(each) && each.text === 'arguments');
    const callsItself = ts.isFunctionExpression(node) && node.name && referencesTo(node.name).length > 0;
    if (extra || callsItself || node.asteriskToken || contains(node, isOwnContext))
      leave(
        'middleware-function',
        'it depends on how it is called, through `this`, `arguments`, its own name or its signature',
      );
    const taken: string[] = [];
    walk(
      node.body!,
      (each) =>
        void (ts.isIdentifier(each) && (isReference(each) || bindingOf(each) === each) && taken.push(each.text)),
    );
    [this.names, this.params] = [new Names(taken), params];
    const uses = params ? referencesTo(params) : [];
    for (const use of uses) this.readPattern(use, uses);
    for (const use of next ? referencesTo(next) : []) this.readNext(use);
    for (const use of uses) if (!this.handedOn.has(use)) this.readProperty(use);
  }

  reads(key: Key): boolean {
    return this.locals.has(key);
  }

  /** Whether it may look at the arguments once the query has run, directly or through a variable. */
  get readsArgumentsLate(): boolean {
    const isKept = (use: ts.Node): boolean =>
      ts.isVariableDeclaration(ts.findAncestor(use.parent, (each) => !isAccess(each))!);
    return this.resumesAt < Infinity && this.argumentUses.some((use) => use.pos >= this.resumesAt || isKept(use));
  }

  /** The items of its parameter's pattern. */
  get pattern(): string[] {
    return (['model', 'operation', 'args', 'query'] as const).flatMap((key) => {
      const local = this.locals.get(key);
      return local === undefined ? [] : local === key ? key : `${key}: ${local}`;
    });
  }

  /** Changes the body in place. */
  edit(text: MagicString): void {
    for (const edit of this.edits) edit(text);
  }

  private local(key: Key): string {
    if (!this.locals.has(key)) this.locals.set(key, this.names.take(key, `${key}Given`));
    return this.locals.get(key)!;
  }

  private replace(start: number, end: number, code: string): void {
    this.edits.push((text) => void (code ? text.update(start, end, code) : text.remove(start, end)));
  }

  /** `const { model, action } = params` becomes the parameter itself. */
  private readPattern(use: ts.Identifier, uses: ts.Identifier[]): void {
    const declaration = withWrappers(use).parent;
    if (!ts.isVariableDeclaration(declaration) || !ts.isObjectBindingPattern(declaration.name)) return;
    const list = declaration.parent as ts.VariableDeclarationList;
    const isReplaced = uses.some(({ parent }) => isAccess(parent) && isWritten(parent));
    if (isReplaced || list.declarations.length > 1 || list.parent.parent !== this.node.body) return;
    for (const element of declaration.name.elements) {
      const { name, propertyName = name, initializer, dotDotDotToken } = element;
      const key = lookUp(KEYS, propertyName.getText());
      const isShadowed = contains(
        this.node.body!,
        (each) => ts.isIdentifier(each) && each !== name && each.text === name.getText() && bindingOf(each) === each,
      );
      if (
        !key ||
        !ts.isIdentifier(name) ||
        initializer ||
        dotDotDotToken ||
        this.locals.has(key) ||
        isShadowed ||
        referencesTo(name).some(isWritten)
      )
        leave('middleware-params', `it takes ${excerpt(element)} from params`);
      if (key === 'args') referencesTo(name).forEach((each) => this.readArguments(each));
      this.locals.set(key, name.text);
    }
    const { text } = use.getSourceFile();
    const { start, end } = withLine(text, { start: list.parent.getStart(), end: list.parent.end });
    const isFirst = text.slice(0, start).trimEnd().endsWith('{');
    this.replace(start, end + (isFirst ? (/^[ \t]*\r?\n/.exec(text.slice(end))?.[0].length ?? 0) : 0), '');
    this.handedOn.add(use);
  }

  private isParams(node: ts.Expression): boolean {
    const inner = unwrap(node);
    return ts.isIdentifier(inner) && this.params !== undefined && bindingOf(inner) === this.params;
  }

  private readNext(use: ts.Identifier): void {
    const call = use.parent;
    if (!ts.isCallExpression(call) || call.expression !== use || call.arguments.length !== 1)
      leave('middleware-params', `it hands next on, in ${excerpt(call)}`);
    if (!isTakenUp(call))
      leave(
        'middleware-params',
        `${excerpt(call)} is neither awaited nor returned, and the query of an extension only starts then`,
      );
    if (!isLastStep(call, this.node)) this.resumesAt = Math.min(this.resumesAt, call.end);
    this.repeats ||= mayRepeat(call, this.node);
    this.replace(use.getStart(), use.end, this.local('query'));
    const given = call.arguments[0]!;
    const [spread, ...properties] = ts.isObjectLiteralExpression(given) ? given.properties : [];
    const whole = spread && ts.isSpreadAssignment(spread) ? spread.expression : given;
    if (!this.isParams(whole)) leave('middleware-params', `it gives next ${excerpt(given)}`);
    this.handedOn.add(unwrap(whole));
    const keys = properties.map(({ name }) => name && keyOf(name));
    if (keys.includes('action') || keys.includes('model'))
      leave('middleware-action', `it gives next ${excerpt(given)}`);
    const [own] = properties;
    if (!own) return this.replace(given.getStart(), given.end, this.local('args'));
    const value = ts.isPropertyAssignment(own) ? own.initializer : ts.isShorthandPropertyAssignment(own) && own.name;
    if (keys.join() !== 'args' || !value) leave('middleware-params', `it gives next ${excerpt(given)}`);
    this.replace(given.getStart(), value.getStart(), '');
    this.replace(value.end, given.end, '');
  }

  private readArguments(node: ts.Node): void {
    this.argumentUses.push(node);
    if (dependsOnMissingArguments(node))
      leave('middleware-params', `it asks whether the call has arguments, and an extension gets {} for none`);
  }

  private readProperty(use: ts.Identifier): void {
    const access = withWrappers(use).parent;
    const key = isAccess(access) && isWithin(use, access.expression) ? lookUp(KEYS, accessedName(access)) : undefined;
    const changed = referencesTo(this.params!).find(
      ({ parent }) => isAccess(parent) && /^(action|model)$/.test(accessedName(parent) ?? '') && isWritten(parent),
    );
    if (changed || (key && key !== 'args' && isWritten(access)))
      leave('middleware-action', `it has ${excerpt((changed?.parent ?? access).parent)}`);
    if (!key || ts.isDeleteExpression(access.parent))
      leave('middleware-params', `it uses params in ${excerpt(access)}`);
    if (key === 'args') this.readArguments(access);
    const [local, { parent }] = [this.local(key), access];
    const isShorthand = ts.isPropertyAssignment(parent) && parent.name.getText() === local;
    this.replace((isShorthand ? parent : access).getStart(), access.end, local);
  }
}
