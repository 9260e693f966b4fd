import { ts } from 'ts-morph';
import { Closure, Obj, type Value } from '../../analysis/evaluate/values.js';
import { unwrap } from '../../analysis/syntax.js';

/** The object literal that a scope is, or that a scope function without parameters returns. */
export function scopeLiteral(value: Value): ts.Expression | undefined {
  if (value instanceof Closure) {
    const { body, parameters } = value.node;
    const [first] = ts.isBlock(body!) ? body.statements : [];
    const result = ts.isBlock(body!) ? first && ts.isReturnStatement(first) && first.expression : body;
    return result && parameters.length === 0 && ts.isObjectLiteralExpression(unwrap(result)) ? result : undefined;
  }
  // One that has gained or lost a property is no longer what its literal says.
  const literal = value instanceof Obj && !value.open ? value.literal : undefined;
  return literal?.properties.length === (value as Obj | undefined)?.properties?.size ? literal : undefined;
}

/** The scopes in a model's options. `defaultScope` is among them under that name. */
export function scopesIn(read: (name: string) => Value): Map<string, ts.Expression | undefined> {
  const [named, byDefault] = [read('scopes'), read('defaultScope')];
  const given = named instanceof Obj && !named.open ? [...named.properties] : [];
  const all = [
    ...given.filter(([name]) => name !== 'defaultScope'),
    ...(byDefault ? [['defaultScope', byDefault] as const] : []),
  ];
  return new Map(
    all.map(([name, scope]) => [
      name,
      name === 'defaultScope' && scope instanceof Closure ? undefined : scopeLiteral(scope),
    ]),
  );
}
