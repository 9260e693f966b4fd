import { ts } from 'ts-morph';
import type { Diagnostic } from '../../analysis/diagnostics.js';
import { diagnostic, type Source } from '../../analysis/source.js';
import { calledName, contains, propertyOf, walk } from '../../analysis/syntax.js';
import type { Replay } from './replay.js';

export const DEFINING =
  /\bSequelize\b|\.(define|init|belongsTo|belongsToMany|hasMany|hasOne|addHook|addScope|(before|after)[A-Z]\w+)\(/;

function looksLikeDefinition(node: ts.Node): boolean {
  if (!ts.isCallExpression(node) || node.arguments.length < 2) return false;
  const method = calledName(node);
  if (method === 'init') return propertyOf(node.arguments[1], 'sequelize') !== undefined;
  const namesType = (part: ts.Node): boolean =>
    ts.isPropertyAccessExpression(part) && /^(STRING|INTEGER|TEXT|UUID|DATE|BOOLEAN)$/.test(part.name.text);
  return method === 'define' && contains(node.arguments[1]!, namesType);
}

export function missedDefinitions(sources: Source[], replay: Replay): Diagnostic[] {
  const missed: Diagnostic[] = [];
  for (const { tree } of sources)
    walk(tree, (node) => {
      if (looksLikeDefinition(node) && !replay.calls.has(node))
        missed.push(
          diagnostic(
            'model-not-reached',
            node,
            'this model is not in the schema: no call that could be followed defines it on a connection',
          ),
        );
    });
  const skipped = missed.length > 0 ? replay.evaluator.abandoned : [];
  return [
    ...missed,
    ...skipped.map((node) =>
      diagnostic('evaluation-limit', node, 'this statement takes too long to evaluate and was skipped'),
    ),
  ];
}
