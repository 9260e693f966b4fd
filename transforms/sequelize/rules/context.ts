import type { ts } from 'ts-morph';
import type { Thing } from '../../../analysis/flow/thing.js';
import type { Known } from '../../../analysis/known-values.js';
import type { Binding } from '../../../analysis/scope.js';
import type { Association, DataModel, Model, MysqlSettings, Provider } from '../../../schema-converters/data-model.js';
import type { Construction, Selection } from '../../query.js';
import type { Reason } from '../../reasons.js';

/** What a rule may ask about the code around its call. */
export interface Context {
  provider: Provider;
  mysql?: MysqlSettings;
  readsRaw: DataModel['readsRaw'];
  /** Sequelize's major version. */
  version: number;
  call: ts.CallExpression;
  /** The call of `scope` or `unscoped` that gave the receiver. */
  scoping?: ts.CallExpression;
  /** The copied hook that the call is in. */
  hook?: ts.SignatureDeclaration;
  /** What the call joins, while its own filter is read and may name the joined columns. */
  selection?: Selection;
  isSite(node: ts.Node): boolean;
  /** Notes that the options in a constant are written into the call; with `moved`, as that text has them. */
  copies(binding: Binding, moved?: ts.Expression): void;
  /** Notes that the call runs in the transaction that an expression may hold. */
  joins(transaction: ts.Expression): void;
  /** Notes that the call takes a filter or an order which is built in a variable. */
  takes(variable: ts.Expression, construction: Construction): void;
  /** What the calls of a function give to a parameter, if they are all known. */
  argumentsFor(parameter: ts.ParameterDeclaration): (ts.Expression | undefined)[] | undefined;
  /** Whether the file that makes an association is loaded whenever the call runs. */
  isLoaded(association: Association): boolean;
  /** What an expression may be. */
  thingsAt(node: ts.Node): Thing[];
  known(node: ts.Expression): Known | undefined;
  /** What `row.name` is sure to be. */
  knownProperty(row: ts.Expression, name: string): Known | undefined;
  /** Leaves the site, unless the user has accepted this difference. */
  differs(reason: Reason, detail: string): void;
  /** Leaves the site if nothing on this model may move. */
  requireUsable(model: Model): void;
  /** Leaves the site if the application sets the zone in which Sequelize reads a day, or a time that names none. */
  requireLocalZone(): void;
  /** Tells the user of something in a site that is converted. */
  warn(code: string, node: ts.Node, message: string): void;
}
