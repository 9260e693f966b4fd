import { ts } from 'ts-morph';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { Closure, Obj } from '../../analysis/evaluate/values.js';
import { diagnostic, type Source } from '../../analysis/source.js';
import { calledName, contains, propertyOf, walk } from '../../analysis/syntax.js';
import type { Replay } from './replay.js';

export const DEFINING =
  /\bSequelize(Module)?\b|@Table\b|\.(define|init|belongsTo|belongsToMany|hasMany|hasOne|addHook|addScope|(before|after)[A-Z]\w+)\(/;

function looksLikeDefinition(node: ts.Node): boolean {
  if (!ts.isCallExpression(node) || node.arguments.length < 2) return false;
  const method = calledName(node);
  if (method === 'init') return propertyOf(node.arguments[1], 'sequelize') !== undefined;
  const namesType = (part: ts.Node): boolean =>
    ts.isPropertyAccessExpression(part) && /^(STRING|INTEGER|TEXT|UUID|DATE|BOOLEAN)$/.test(part.name.text);
  return method === 'define' && contains(node.arguments[1]!, namesType);
}

function missedIn({ tree }: Source, replay: Replay): ts.Node[] {
  const missed: ts.Node[] = [];
  walk(tree, (node) => void (looksLikeDefinition(node) && !replay.calls.has(node) && missed.push(node)));
  return missed;
}

/** A package of models, or a function that only runs later, exports something like `initModels(sequelize)`. */
function callInitialisers(sources: Source[], replay: Replay): void {
  const { evaluator, library } = replay;
  for (const source of sources) {
    const exports = evaluator.modules.moduleObject(source).get('exports');
    for (const value of exports instanceof Obj ? [exports, ...exports.properties.values()] : []) {
      const takesConnection =
        value instanceof Closure && /^(sequelize|connection|db)$/.test(value.node.parameters[0]?.name.getText() ?? '');
      const reached = [...evaluator.project.withDependencies([source])];
      if (!takesConnection || !reached.some((each) => missedIn(each, replay).length > 0)) continue;
      const { node } = value;
      const connection = replay.connections[0]?.handle ?? evaluator.construct(library, [], node);
      evaluator.bounded(node, () =>
        evaluator.call(value, { self: undefined, args: [connection, library.get('DataTypes')], node }),
      );
    }
  }
}

/** Evaluates the files. */
export function evaluateDefinitions(sources: Source[], replay: Replay): void {
  for (const source of sources) replay.evaluator.modules.moduleObject(source);
  replay.decorated.finish();
  if (replay.definitions.size === 0) callInitialisers(sources, replay);
}

export function missedDefinitions(sources: Source[], replay: Replay): Diagnostic[] {
  const message = 'this model is not in the schema: no call that could be followed defines it on a connection';
  const missed = [...sources.flatMap((source) => missedIn(source, replay)), ...replay.decorated.missed].map((node) =>
    diagnostic('model-not-reached', node, message),
  );
  const skipped = missed.length > 0 ? replay.evaluator.abandoned : [];
  return [
    ...missed,
    ...skipped.map((node) =>
      diagnostic('evaluation-limit', node, 'this statement takes too long to evaluate and was skipped'),
    ),
  ];
}
