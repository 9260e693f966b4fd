import {
  baseOf,
  documentType,
  withVariants,
  type Collection,
  type DocumentField,
  type DocumentModel,
} from '../../schema-converters/document-model.js';
import { lowerFirst, Names } from '../../schema-converters/names.js';
import type { Layout } from '../layout.js';
import type { Library } from '../library.js';
import { moduleText } from '../module-text.js';
import { addNestModule } from '../nest.js';
import { helperRuntime } from './runtime.js';

type DocumentRole =
  'build' | 'new' | 'newMany' | 'inserted' | 'changes' | 'checkedChanges' | 'where' | 'order' | 'after' | 'as';

const OPERANDS: Partial<Record<DocumentField['type'], string>> = {
  String: 'toText',
  Number: 'toNumber',
  Boolean: 'toBoolean',
  Date: 'toDate',
  ObjectId: 'toId',
};

/** The helper that converts a value, or a list of them, for a filter on a field. */
export function operandHelper({ type }: DocumentField, isList = false): string | undefined {
  return OPERANDS[type] && OPERANDS[type] + (isList ? 's' : '');
}

/** Each helper of a model: its name, and its code. */
function modelHelpers(model: Collection): Record<DocumentRole, [name: string, code: string]> {
  const { name } = model;
  const shape = `models.${name}!`;
  const input = `Prisma.${baseOf(model).name}`;
  const [create, update] = [`${input}CreateManyInput`, `${input}UncheckedUpdateManyInput`];
  const [general, own] = [`${documentType(baseOf(model))}<infer Args>`, `${documentType(model)}<Args>`];
  const narrowed = `Result extends ${general}[] ? ${own}[] : Result extends ${general} ? ${own} : Result`;
  const parameters = '(values: unknown, operations?: Record<string, Operation>)';
  return {
    build: [`build${name}`, `(values?: unknown) => build(${shape}, values) as unknown as ${documentType(model)}`],
    new: [`new${name}Data`, `(values?: unknown) => newRow<${create}>(${shape}, values)`],
    newMany: [`new${name}DataList`, `(list: unknown) => newRows<${create}>(${shape}, list)`],
    inserted: [`inserted${name}Data`, `(...sources: unknown[]) => insertedRow<${create}>(${shape}, sources)`],
    changes: [`${lowerFirst(name)}Changes`, `${parameters} => changes<${update}>(${shape}, values, operations)`],
    where: [`${lowerFirst(name)}Where`, `(values: unknown) => equalities<${input}WhereInput>(${shape}, values)`],
    order: [`${lowerFirst(name)}Order`, `(sort: unknown) => toOrder<${input}OrderByWithRelationInput>(${shape}, sort)`],
    after: [`after${name}`, `(query: string) => afterQuery(${shape}, query)`],
    as: [`as${name}`, `<Result>(result: Result) => result as unknown as ${narrowed}`],
    checkedChanges: [`valid${name}Changes`, `${parameters} => validChanges<${update}>(${shape}, values, operations)`],
  };
}

/** Every helper that a converted site may call. The user's project gets only those that are called. */
export class DocumentHelpers {
  private readonly library: Library;
  private readonly names = new Map<string, string>();

  private readonly models: Collection[];

  constructor(dataModel: DocumentModel, layout: Layout) {
    this.models = dataModel.models;
    this.library = helperRuntime(dataModel, layout);
    addNestModule(this.library, layout);
    this.library.add('type PrismaSession = SessionOn<typeof prisma>;');
    const taken = new Names(this.library.names);
    const declarations = this.models.flatMap(withVariants).flatMap((model) =>
      Object.entries(modelHelpers(model)).map(([role, [name, code]]) => {
        const free = taken.take(name);
        this.names.set(`${role} ${model.name}`, free);
        return `const ${free} = ${code};`;
      }),
    );
    this.library.add(["import type { Prisma } from '@prisma/client';", ...declarations].join('\n'));
  }

  get required(): string[] {
    return this.models.flatMap(({ imports }) => imports.flatMap(({ from, name }) => (from === 'helpers' ? name : [])));
  }

  forModel(role: DocumentRole, model: Collection): string {
    return this.names.get(`${role} ${model.name}`)!;
  }

  has(name: string): boolean {
    return this.library.has(name);
  }

  text(names: string[], layout: Layout): Promise<string> {
    const isInCycle = layout.modules && this.models.some(({ imports }) => imports.length > 0);
    const first = `// The models import the client, which must therefore start loading before them.\nimport '${layout.specifier('client', layout.path('helpers'))}';`;
    return moduleText(this.library, names, layout, [], isInCycle ? first : '');
  }
}
