import { models } from './models.js';
import type { Field, Shape, Values } from './shapes.js';
import { states } from './states.js';

/** The shape of a document that has this value in its discriminator key. */
export function variantOf(shape: Shape, value: unknown): Shape {
  const { variants = {} } = shape;
  return typeof value === 'string' && Object.hasOwn(variants, value) ? models[variants[value]!]! : shape;
}

/** The same for a row or a filter, which have Prisma's names. */
export function variantIn(shape: Shape, row: Values): Shape {
  const key = shape.discriminator;
  return key ? variantOf(shape, row[shape.fields[key]!.as ?? key]) : shape;
}

/** The fields that schema.prisma has for a shape: its own, and those of the other variants. */
export function storedFields(shape: Shape): Record<string, Field> {
  // Only with discriminators.
  if (shape.discriminator) {
    const others = Object.values((models[shape.base!] ?? shape).variants!).map((name) => models[name]!.fields);
    return Object.assign({}, ...others, shape.fields);
  }
  return shape.fields;
}

/** The path and the field that have a name in schema.prisma. */
export function fieldNamed(shape: Shape, name: string): [string, Field] | undefined {
  return Object.entries(storedFields(shape)).find(([path, field]) => (field.as ?? path) === name);
}

/** Whether a value is a document of a shape, or of one of its variants. */
export function isOfShape(value: unknown, shape: Shape): boolean {
  const own = states.get(value as object)?.shape;
  return own === shape || models[own?.base as string] === shape;
}
