import { ts } from 'ts-morph';
import { itemsOf } from '../../analysis/literals.js';
import { excerpt } from '../../analysis/source.js';
import { isWithin } from '../../analysis/syntax.js';
import { array, string, type Code } from '../edits/code.js';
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
  const inner = (part: Code): Code => detached(part, places, scalarOf);
  const own = (from: ts.Node | undefined): ts.Node | undefined =>
    from && places.some((place) => isWithin(from, place)) ? from : undefined;
  if (typeof code === 'string') return code;
  if (Array.isArray(code)) return code.map(inner);
  switch (code.kind) {
    case 'source':
      return own(code.node) ? code : literalCode(code.node as ts.Expression, scalarOf);
    case 'object': {
      const properties = code.properties.map((each) => ({ ...each, value: inner(each.value), from: own(each.from) }));
      return { ...code, properties, from: own(code.from) };
    }
    case 'array':
      return { ...code, items: code.items.map(inner) };
    case 'call':
      return { ...code, callee: inner(code.callee), args: code.args.map(inner) };
    case 'arrow':
      return { ...code, body: inner(code.body) };
    default:
      return code;
  }
}
