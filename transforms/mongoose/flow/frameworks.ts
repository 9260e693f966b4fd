import { ts } from 'ts-morph';
import { exportedBinding } from '../../../analysis/exported-values.js';
import type { Cell } from '../../../analysis/flow/cell.js';
import { Thing, type Call, type Property } from '../../../analysis/flow/thing.js';
import type { Project } from '../../../analysis/project.js';
import { bindingOf, constantValue } from '../../../analysis/scope.js';
import { where } from '../../../analysis/source.js';
import { stringOf, unwrap } from '../../../analysis/syntax.js';
import type { MongooseDomain } from './domain.js';
import { SchemaThing } from './schema.js';

/** The name of a model as NestJS is given it: a text, a constant, or `User.name`. */
export function modelName(project: Project, expression: ts.Expression | undefined): string | undefined {
  const node = expression && unwrap(expression);
  const isClassName = node && ts.isPropertyAccessExpression(node) && node.name.text === 'name';
  const name = isClassName ? node.expression : node;
  const binding = name && ts.isIdentifier(name) ? bindingOf(name) : undefined;
  const declared = binding && (exportedBinding(project, binding) ?? binding);
  if (!declared) return stringOf(node);
  return isClassName
    ? ts.isClassDeclaration(declared.parent)
      ? declared.text
      : undefined
    : stringOf(constantValue(declared));
}

/** Typegoose or `@nestjs/mongoose`, or a member of them, known by its name. */
export class FrameworkThing extends Thing {
  constructor(
    private readonly domain: MongooseDomain,
    private readonly name = '',
  ) {
    super(domain.world);
  }

  read({ name }: Property, into: Cell): void {
    into.add(
      name === 'mongoose' ? this.domain.library : this.name === '' ? new FrameworkThing(this.domain, name) : this,
    );
  }

  override callMethod(name: string | undefined, call: Call): void {
    new FrameworkThing(this.domain, name).call(call);
  }

  override call(call: Call): void {
    const { domain, name, world } = this;
    const { node, result } = call;
    if (/^get(Discriminator)?ModelForClass$/.test(name)) {
      for (const thing of domain.modelsAt(node)) result.add(thing);
    } else if (name === 'createForClass' || name === 'buildSchema') {
      result.add(new SchemaThing(domain, node));
    } else if (name === 'getModelToken') {
      const named = domain.origins.registry.get(
        modelName(domain.project, (node as ts.CallExpression).arguments[0]) ?? '',
      );
      for (const model of named ? [named] : domain.origins.dataModel.models)
        domain.stop(model, 'model-handed-over', `${model.originalName} is replaced or looked up at ${where(node)}`);
    } else if (ts.isDecorator(node.parent) && !name.startsWith('Inject')) {
      new SchemaThing(domain, node).call(call);
    } else {
      domain.handOver(call);
      result.add(world.outsider('mongoose', false));
    }
  }
}
