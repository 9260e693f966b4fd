import { ts } from 'ts-morph';
import { reachable } from '../../analysis/collections.js';
import { Closure, Obj, type Value } from '../../analysis/evaluate/values.js';
import { unwrap } from '../../analysis/syntax.js';

const isPlain = (value: Value): value is Obj => value instanceof Obj && value.constructor === Obj;

/** The object literal that a scope is, or that a scope function without parameters returns. */
export function scopeLiteral(value: Value): ts.Expression | undefined {
  if (value instanceof Closure) {
    const { body, parameters } = value.node;
    const [first] = ts.isBlock(body!) ? body.statements : [];
    const result = ts.isBlock(body!) ? first && ts.isReturnStatement(first) && first.expression : body;
    return result && parameters.length === 0 && ts.isObjectLiteralExpression(unwrap(result)) ? result : undefined;
  }
  if (!(value instanceof Obj) || value.literal?.properties.length !== value.properties.size) return undefined;
  const parts = reachable<Value>([value], (each) =>
    Array.isArray(each) ? each : isPlain(each) ? each.properties.values() : [],
  );
  return !value.open && [...parts].filter(isPlain).every(({ literal }) => literal) ? value.literal : undefined;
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
