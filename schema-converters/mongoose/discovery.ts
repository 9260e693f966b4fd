import { ts } from 'ts-morph';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { Closure, Obj } from '../../analysis/evaluate/values.js';
import { diagnostic, type Source } from '../../analysis/source.js';
import { calledName, walk } from '../../analysis/syntax.js';
import type { Replay } from './replay.js';

export const DEFINING = /\bSchema\b|MongooseModule|ModelForClass|\bmodel\s*[(<]|\.(plugin|pluralize|discriminator)\(/;

function definesModel(node: ts.Node): boolean {
  if (!ts.isCallExpression(node) || node.arguments.length < 2) return false;
  return (calledName(node) ?? node.expression.getText()) === 'model' && /schema/i.test(node.arguments[1]!.getText());
}

function missedIn({ tree }: Source, replay: Replay): ts.Node[] {
  const missed: ts.Node[] = [];
  walk(tree, (node) => void (definesModel(node) && !replay.calls.has(node) && missed.push(node)));
  return missed;
}

/** A function such as `getUserModel(connection)` may only be called once a request comes in. */
function callFactories(source: Source, { evaluator, library }: Replay): void {
  const exports = evaluator.modules.moduleObject(source).get('exports');
  for (const value of exports instanceof Obj ? [exports, ...exports.properties.values()] : [])
    if (value instanceof Closure && value.node.parameters.length <= 1)
      evaluator.bounded(value.node, () =>
        evaluator.call(value, { self: undefined, args: [library], node: value.node }),
      );
}

/** Evaluates the files. Gives a diagnostic for each call of `model(name, schema)` that was never come to. */
export function evaluateDefinitions(sources: Source[], replay: Replay): Diagnostic[] {
  for (const source of sources) replay.evaluator.modules.moduleObject(source);
  for (const source of sources) if (missedIn(source, replay).length > 0) callFactories(source, replay);
  const message = 'this model is not in the schema: no call that could be followed defines it';
  return sources
    .flatMap((source) => missedIn(source, replay))
    .map((node) => diagnostic('model-not-reached', node, message));
}
