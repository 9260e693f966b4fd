import { ts } from 'ts-morph';
import { itemsOf } from '../../analysis/literals.js';
import { excerpt } from '../../analysis/source.js';
import { isWithin } from '../../analysis/syntax.js';
import { array, mapParts, string, type Code } from '../edits/code.js';
import { leave } from '../reasons.js';

type ScalarOf = (node: ts.Expression) => ts.Expression | undefined;

function literalCode(node: ts.Expression, scalarOf: ScalarOf): Code {
  const items = itemsOf(node);
  if (items) return array(items.map((item) => literalCode(item, scalarOf)));
  const scalar = scalarOf(node) ?? leave('dynamic-options', `${excerpt(node)} cannot be written into the call`);
  return ts.isStringLiteralLike(scalar) ? string(scalar.text) : scalar.getText();
}

/** Writes out the values that a site has from a scope or a constant, whose text lies outside `places`. */
export function detached(code: Code, places: ts.Node[], scalarOf: ScalarOf): Code {
  const own = (from: ts.Node | undefined): ts.Node | undefined =>
    from && places.some((place) => isWithin(from, place)) ? from : undefined;
  return mapParts(code, (part) => {
    if (part.kind === 'source') return own(part.node) ? part : literalCode(part.node as ts.Expression, scalarOf);
    if (part.kind !== 'object') return part;
    return {
      ...part,
      properties: part.properties.map((each) => ({ ...each, from: own(each.from) })),
      from: own(part.from),
    };
  });
}
