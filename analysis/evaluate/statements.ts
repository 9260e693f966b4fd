import { ts } from 'ts-morph';
import { isDefaultExport } from '../imports.js';
import { isVar } from '../scope.js';
import { evaluateClass, evaluateEnum } from './classes.js';
import type { Evaluator } from './evaluator.js';
import { assignTo, evaluate } from './expressions.js';
import { applyOperator } from './operators.js';
import { bindName } from './patterns.js';
import { Closure, Frame, oneOf, truthOf, UNKNOWN, type Value } from './values.js';

/** How a statement ended, when it did not simply run to its end. */
export interface Exit {
  kind: 'return' | 'throw' | 'break' | 'continue';
  value?: Value;
  /** It may also have run to its end. */
  maybe?: boolean;
}

type Step = () => Exit | undefined;

export function hoistFunctions(evaluator: Evaluator, statements: readonly ts.Statement[], frame: Frame): void {
  for (const node of statements) {
    if (!ts.isFunctionDeclaration(node) || !node.body) continue;
    declareStatement(evaluator, node, new Closure(node, frame), frame);
  }
}

export function executeAll(evaluator: Evaluator, statements: readonly ts.Statement[], frame: Frame): Exit | undefined {
  hoistFunctions(evaluator, statements, frame);
  return inSequence(
    evaluator,
    statements.map((node) => () => execute(evaluator, node, frame)),
  );
}

/** Once a step may have left, the steps after it may not run. */
function inSequence(evaluator: Evaluator, steps: Step[]): Exit | undefined {
  for (const [index, step] of steps.entries()) {
    const exit = step();
    if (!exit) continue;
    if (!exit.maybe) return exit;
    return eitherWay(evaluator, [
      () => ({ ...exit, maybe: false }),
      () => inSequence(evaluator, steps.slice(index + 1)),
    ]);
  }
  return undefined;
}

/** A side that throws is taken not to happen: the application does start. */
function eitherWay(evaluator: Evaluator, sides: Step[]): Exit | undefined {
  const attempts = sides
    .map((side) => evaluator.journal.attempt(side))
    .filter(({ result }) => result?.kind !== 'throw');
  if (attempts.length === 0) return { kind: 'throw' };
  evaluator.journal.merge(attempts);
  const exits = attempts.flatMap(({ result }) => result ?? []);
  if (!exits[0]) return undefined;
  const kind = exits.some((exit) => exit.kind === 'return') ? 'return' : exits[0].kind;
  const maybe = exits.length < attempts.length || exits.some((exit) => exit.maybe || exit.kind !== kind);
  return { kind, maybe, value: oneOf(exits.map(({ value }) => value)) };
}

function declareStatement(evaluator: Evaluator, node: ts.DeclarationStatement, value: Value, frame: Frame): void {
  if (node.name && ts.isIdentifier(node.name)) evaluator.declare(node.name, value, frame);
  if (isDefaultExport(node)) evaluator.modules.exportDefault(frame.source, value);
}

export function execute(evaluator: Evaluator, node: ts.Statement, frame: Frame): Exit | undefined {
  const value = (child: ts.Expression): Value => evaluate(evaluator, child, frame);
  const run = (child: ts.Statement | undefined): Exit | undefined => child && execute(evaluator, child, frame);
  evaluator.step();
  if (ts.isExpressionStatement(node)) value(node.expression);
  else if (ts.isVariableStatement(node)) declareAll(evaluator, node.declarationList, frame);
  else if (ts.isClassDeclaration(node)) declareStatement(evaluator, node, evaluateClass(evaluator, node, frame), frame);
  else if (ts.isEnumDeclaration(node)) evaluator.declare(node.name, evaluateEnum(evaluator, node, frame), frame);
  else if (ts.isExportAssignment(node))
    evaluator.modules.exportDefault(frame.source, value(node.expression), node.isExportEquals);
  else if (ts.isBlock(node)) return executeAll(evaluator, node.statements, frame);
  else if (ts.isLabeledStatement(node)) return run(node.statement);
  else if (ts.isReturnStatement(node)) return { kind: 'return', value: node.expression && value(node.expression) };
  else if (ts.isThrowStatement(node)) return { kind: 'throw' };
  else if (ts.isBreakStatement(node)) return { kind: 'break' };
  else if (ts.isContinueStatement(node)) return { kind: 'continue' };
  else if (ts.isSwitchStatement(node)) return executeSwitch(evaluator, node, frame);
  else if (ts.isIterationStatement(node, false)) return executeLoop(evaluator, node, frame);
  else if (ts.isIfStatement(node)) {
    const truth = truthOf(value(node.expression));
    if (truth !== undefined) return run(truth ? node.thenStatement : node.elseStatement);
    return eitherWay(evaluator, [() => run(node.thenStatement), () => run(node.elseStatement)]);
  } else if (ts.isTryStatement(node)) {
    let exit = evaluator.guarded(() => run(node.tryBlock), { kind: 'throw' });
    if (exit?.kind === 'throw' && node.catchClause) exit = run(node.catchClause.block);
    return run(node.finallyBlock) ?? exit;
  }
  return undefined;
}

function declareAll(evaluator: Evaluator, list: ts.VariableDeclarationList, frame: Frame): void {
  for (const { name, initializer } of list.declarations) {
    const redeclares = !initializer && ts.isIdentifier(name) && isVar(name) && frame.holderOf(name);
    if (!redeclares) bindName(evaluator, name, initializer && evaluate(evaluator, initializer, frame), frame);
  }
}

function executeSwitch(evaluator: Evaluator, node: ts.SwitchStatement, frame: Frame): Exit | undefined {
  const subject = evaluate(evaluator, node.expression, frame);
  const { clauses } = node.caseBlock;
  const from = (index: number): Exit | undefined => {
    const statements = index < 0 ? [] : clauses.slice(index).flatMap((clause) => [...clause.statements]);
    const exit = executeAll(evaluator, statements, frame);
    return exit?.kind === 'break' ? undefined : exit;
  };
  const matches = clauses.map((clause) =>
    ts.isCaseClause(clause)
      ? truthOf(
          applyOperator(ts.SyntaxKind.EqualsEqualsEqualsToken, subject, evaluate(evaluator, clause.expression, frame)),
        )
      : false,
  );
  const fallback = clauses.findIndex(ts.isDefaultClause);
  if (!matches.includes(undefined)) return from(matches.includes(true) ? matches.indexOf(true) : fallback);
  const possible = matches.flatMap((match, index) => (match === false ? [] : [index]));
  return eitherWay(
    evaluator,
    [...possible, fallback].map((index) => () => from(index)),
  );
}

function executeLoop(evaluator: Evaluator, node: ts.IterationStatement, frame: Frame): Exit | undefined {
  const round = (item?: Value): Exit | undefined => {
    const inner = new Frame(frame.source, frame);
    if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
      const target = node.initializer;
      if (ts.isVariableDeclarationList(target)) bindName(evaluator, target.declarations[0]!.name, item, inner);
      else assignTo(evaluator, target, item, inner);
    }
    const exit = execute(evaluator, node.statement, inner);
    return exit?.kind === 'continue' ? undefined : exit;
  };
  // One round that may not happen makes all that the loop assigns unknown.
  const unknownRounds = (): Exit | undefined => eitherWay(evaluator, [() => round(UNKNOWN), () => undefined]);
  const leave = (exit: Exit | undefined): Exit | undefined => (exit?.kind === 'break' ? undefined : exit);

  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const subject = evaluate(evaluator, node.expression, frame);
    const items = ts.isForOfStatement(node) ? subject : evaluator.keysOf(subject);
    return leave(
      Array.isArray(items)
        ? inSequence(
            evaluator,
            items.map((item) => () => round(item)),
          )
        : unknownRounds(),
    );
  }
  const { initializer, condition, incrementor }: Partial<ts.ForStatement> = ts.isForStatement(node)
    ? node
    : { condition: (node as ts.WhileStatement).expression };
  if (initializer && ts.isVariableDeclarationList(initializer)) declareAll(evaluator, initializer, frame);
  else if (initializer) evaluate(evaluator, initializer, frame);
  for (let first = true; ; first = false) {
    const truth = !condition || (first && ts.isDoStatement(node)) || truthOf(evaluate(evaluator, condition, frame));
    if (truth === false) return undefined;
    const exit = truth ? round() : unknownRounds();
    if (exit?.maybe) unknownRounds();
    if (exit || !truth) return leave(exit);
    if (incrementor) evaluate(evaluator, incrementor, frame);
  }
}
