import { ts } from 'ts-morph';
import { isTypeScriptPath } from '../../analysis/files.js';
import { declarationOf, isResultUsed } from '../../analysis/promises.js';
import { bindingOf, isReassigned, isWritten, referencesTo } from '../../analysis/scope.js';
import { accessedName, hasModifier } from '../../analysis/syntax.js';
import { arrow, andThen, type Code, type Replacement } from '../edits/code.js';

/** The new call, and the changes that it needs in the code that takes its result. */
export interface Adapted {
  code: Code;
  also?: Replacement[];
}

/** The names in `[a, b]` or `{ a, b: c }`, by position or key, when the pattern has nothing else in it. */
function plainNames(pattern: ts.BindingName): Map<string, string> | undefined {
  if (ts.isIdentifier(pattern) || /\/[/*]/.test(pattern.getText())) return undefined;
  const names = new Map<string, string>();
  for (const [index, element] of pattern.elements.entries()) {
    if (
      !ts.isBindingElement(element) ||
      element.dotDotDotToken ||
      element.initializer ||
      !ts.isIdentifier(element.name)
    )
      return undefined;
    names.set(
      ts.isArrayBindingPattern(pattern) ? String(index) : (element.propertyName ?? element.name).getText(),
      element.name.text,
    );
  }
  return names;
}

/** Gives the caller what it had before, by changing how it takes the result where that is the plainer way. */
export class Results {
  readonly used: boolean;
  private readonly target?: ts.BindingName;

  constructor(private readonly call: ts.CallExpression) {
    this.used = isResultUsed(call);
    const declaration = declarationOf(call);
    const isExported = declaration && hasModifier(declaration.parent.parent, ts.SyntaxKind.ExportKeyword);
    this.target = isExported ? undefined : declaration?.name;
  }

  private get names(): Map<string, string> | undefined {
    return this.target && plainNames(this.target);
  }

  private rebind(code: Code, pattern: string): Adapted {
    return { code, also: [{ node: this.target!, code: pattern }] };
  }

  private tuple(items: string): string {
    return isTypeScriptPath(this.call.getSourceFile().fileName) ? `[${items}] as const` : `[${items}]`;
  }

  mapped(code: Code, parameter: string, body: Code): Adapted {
    return { code: this.used ? andThen(code, arrow(parameter, body)) : code };
  }

  private counted(code: Code, name: string): Adapted {
    return this.rebind(code, name === 'count' ? '{ count }' : `{ count: ${name} }`);
  }

  /** `n`, from `{ count }`. */
  count(code: Code): Adapted {
    return this.target && ts.isIdentifier(this.target)
      ? this.counted(code, this.target.text)
      : this.mapped(code, '{ count }', 'count');
  }

  /** `[n]`, from `{ count }`. */
  countInList(code: Code): Adapted {
    const { names, target } = this;
    if (names?.size === 1 && names.has('0')) return this.counted(code, names.get('0')!);
    const binding = target && ts.isIdentifier(target) && bindingOf(target);
    const reads = binding && !isReassigned(binding) ? referencesTo(binding).map(({ parent }) => parent) : undefined;
    const isFirstItem = (node: ts.Node): boolean =>
      ts.isElementAccessExpression(node) && accessedName(node) === '0' && !isWritten(node);
    if (!reads?.every(isFirstItem)) return this.mapped(code, '{ count }', '[count]');
    return { code, also: reads.map((node) => ({ node, code: `${target!.getText()}.count` })) };
  }

  countAndRows(code: Code): Adapted {
    return this.mapped(code, 'rows', this.tuple('rows.length, rows'));
  }

  /** `[row, null]`: on PostgreSQL, Sequelize cannot tell whether an upsert inserted. */
  upserted(code: Code): Adapted {
    const { names } = this;
    return names?.size === 1 && names.has('0')
      ? this.rebind(code, names.get('0')!)
      : this.mapped(code, 'row', this.tuple('row, null'));
  }

  /** `[rows]`, from the rows. */
  firstInList(code: Code): Adapted {
    const name = this.names?.get('0');
    return name ? this.rebind(code, name) : this.mapped(code, 'rows', '[rows]');
  }

  /** `{ count, rows }`, from `[count, rows]`. */
  page(code: Code): Adapted {
    const { names } = this;
    if (names?.size === 2 && names.has('count') && names.has('rows'))
      return this.rebind(code, `[${names.get('count')}, ${names.get('rows')}]`);
    return this.mapped(code, '[count, rows]', '({ count, rows })');
  }
}
