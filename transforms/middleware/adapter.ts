import type { MagicString } from 'magic-string';
import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import { holdsIgnored } from '../../analysis/ignore-comments.js';
import { bindingOf } from '../../analysis/scope.js';
import type { Style } from '../../analysis/style.js';
import { keyOf, propertyOf, rootOf } from '../../analysis/syntax.js';
import { importItem, importLine } from '../../client/imports.js';
import { ADAPTER_PACKAGES } from '../../client/prisma-7.js';
import { ADAPTERS } from '../../client/upgrade/modules.js';
import type { Provider } from '../../schema-converters/data-model.js';
import type { Names } from '../../schema-converters/names.js';
import { indentationAt, lineStart } from '../edits/lines.js';

/** The options that say nothing of the connection. */
const NEUTRAL = ['log', 'errorFormat', 'transactionOptions', 'omit'];

export const hasAdapter = ({ arguments: given }: ts.NewExpression): boolean =>
  ['adapter', 'accelerateUrl'].some((name) => propertyOf(given?.[0], name));

/** The statement at the top of the file that loads the client's class. */
function loaderOf({ expression }: ts.NewExpression): ts.Node | undefined {
  const root = rootOf(expression);
  const statement = ts.findAncestor(
    ts.isIdentifier(root) ? bindingOf(root) : undefined,
    ({ parent }) => parent && ts.isSourceFile(parent),
  );
  return statement &&
    (ts.isImportDeclaration(statement) || /\brequire\(/.test(statement.getText())) &&
    statement.end <= expression.pos
    ? statement
    : undefined;
}

/** Whether a client connects by the URL of the schema alone. */
export function takesAdapter(client: ts.NewExpression): boolean {
  const [options] = client.arguments ?? [];
  const isNeutral = ({ name }: ts.ObjectLiteralElementLike): boolean => NEUTRAL.includes((name && keyOf(name)) ?? '');
  const isPlain = !options || (ts.isObjectLiteralExpression(options) && options.properties.every(isNeutral));
  return isPlain && client.arguments !== undefined && loaderOf(client) !== undefined && !holdsIgnored(client);
}

/** An object of one property, on a line of its own where it does not fit into the call's. */
function objectAt(call: ts.Node, property: string, { width, lineEnd, indent, trailingCommas }: Style): string {
  const { text } = call.getSourceFile();
  const line = text.slice(lineStart(text, call.end), call.end);
  const margin = lineEnd + indentationAt(text, call.end);
  const inline = `{ ${property} }`;
  return line.length + inline.length < width
    ? inline
    : `{${margin}${indent}${property}${trailingCommas ? ',' : ''}${margin}}`;
}

/** Gives the clients of one file the driver adapter that Prisma 7 asks for. `url` is code. */
export function addAdapter(
  edited: MagicString,
  clients: ts.NewExpression[],
  provider: Provider,
  url: string,
  style: Style,
  names: Names,
): void {
  const { name, settings } = ADAPTERS[provider];
  const [local, loader] = [names.take(name), loaderOf(clients[0]!)!];
  const from = style.quote + ADAPTER_PACKAGES[provider] + style.quote;
  const isImport = ts.isImportDeclaration(loader);
  const load = importLine([importItem(name, local, isImport)], from, isImport);
  edited.appendLeft(loader.getStart(), load + (style.semicolons ? ';' : '') + style.lineEnd);
  const mayLack = isTypeScriptPath(loader.getSourceFile().fileName) && provider !== 'postgresql';
  const adapter = `adapter: new ${local}(${settings(mayLack ? `${url}!` : url)})`;
  for (const client of clients) {
    const options = client.arguments![0] as ts.ObjectLiteralExpression | undefined;
    const first = options?.properties[0];
    if (!options) edited.appendLeft(client.end - 1, objectAt(client, adapter, style));
    else if (!first) edited.appendLeft(options.end - 1, ` ${adapter} `);
    else edited.appendLeft(first.pos, `${/^\s*/.exec(edited.original.slice(first.pos))![0]}${adapter},`);
  }
}
