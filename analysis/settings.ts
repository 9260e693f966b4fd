import { ts } from 'ts-morph';
import { accessedName, calledName, isAccess, receiverOf, stringOf, unwrap } from './syntax.js';

/** Whether a method is called on `app`, `req.app` or the like. */
export function isOnApp(node: ts.Node): boolean {
  const receiver = ts.isCallExpression(node) ? receiverOf(node) : undefined;
  const owner = receiver && unwrap(receiver);
  return owner !== undefined && (isAccess(owner) ? accessedName(owner) : owner.getText()) === 'app';
}

/** The name in `app.get('name')`, which reads one of the application's settings. */
export function settingReadAt(node: ts.Node): string | undefined {
  const isGet = ts.isCallExpression(node) && node.arguments.length === 1 && calledName(node) === 'get';
  const name = isGet && isOnApp(node) ? stringOf(node.arguments[0]) : undefined;
  // With a path, it is a test's request.
  return name?.startsWith('/') ? undefined : name;
}
