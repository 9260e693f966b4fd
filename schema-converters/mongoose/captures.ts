import { ts } from 'ts-morph';
import { isPrimitive, Obj, type Closure } from '../../analysis/evaluate/values.js';
import type { Captures } from '../../analysis/portable-code.js';
import { isWritten, referencesTo, type Binding } from '../../analysis/scope.js';
import { enclosingFunction, isWithin } from '../../analysis/syntax.js';
import { GIVEN } from './definitions.js';
import type { SchemaRecord } from './schema-record.js';

/** The option that a use of a schema reads from a path; '' if it only lists the paths; `undefined` for anything else. */
function optionReadBy(use: ts.Identifier): string | undefined {
  let top: ts.Node = use;
  while (
    ts.isPropertyAccessExpression(top.parent) ||
    (ts.isElementAccessExpression(top.parent) && top.parent.expression === top)
  )
    top = top.parent;
  const text = top.getText().slice(use.text.length);
  if (text === '.paths') return top.parent.getText().startsWith('Object.keys(') ? '' : undefined;
  const [, option] = /^\.paths\[\w+\]\??\.options\??\.(\w+)$/.exec(text) ?? [];
  const isTest =
    ts.isBinaryExpression(top.parent) &&
    top.parent.operatorToken.kind === ts.SyntaxKind.AmpersandAmpersandToken &&
    top.parent.left === top;
  return option ?? (isTest && /^\.paths\[\w+\]\.options$/.test(text) ? '' : undefined);
}

/** A plugin's function may look up options that it has put on the paths, such as `private`. They are written out. */
function pathsCode(binding: Binding, closure: Closure, { real }: SchemaRecord): string | undefined {
  const names = referencesTo(binding).flatMap((use) => (isWithin(use, closure.node) ? [optionReadBy(use)] : []));
  if (names.includes(undefined)) return undefined;
  const paths: Record<string, object> = {};
  for (const [path, { options }] of Object.entries(real.paths)) {
    const given = (options[GIVEN] as (() => Obj) | undefined)?.() ?? new Obj();
    const values = names.filter(Boolean).map((name) => [name!, given.get(name!)] as const);
    if (!values.every(([name, value]) => isPrimitive(value) && (value !== undefined || !(name in options))))
      return undefined;
    paths[path] = { options: Object.fromEntries(values) };
  }
  return JSON.stringify({ paths });
}

/** The values that a function has from the plugin or factory around it. */
export function capturesOf(closure: Closure, records: SchemaRecord[]): Captures {
  return (binding) => {
    const owner = enclosingFunction(binding);
    const holder = owner && closure.frame.holderOf(binding);
    const isShared = (use: ts.Node): boolean => enclosingFunction(use) !== owner && !isWithin(use, closure.node);
    if (!holder) return undefined;
    const value = holder.variables.get(binding);
    const record = records.find(({ handle }) => handle === value);
    if (record) return pathsCode(binding, closure, record);
    // Another function may change it later.
    if (!isPrimitive(value) || referencesTo(binding).some((use) => isShared(use) && isWritten(use))) return undefined;
    return typeof value === 'string' ? JSON.stringify(value) : String(value);
  };
}
