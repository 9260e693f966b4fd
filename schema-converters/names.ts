import { words } from '../analysis/collections.js';

const RESERVED_TYPES = words(`BigInt Boolean Bytes DateTime Decimal Float Int Json Prisma PrismaClient String
  Unsupported Mutation Query Subscription`);

/** These words are operators in Prisma's filters. */
export const RESERVED_FIELDS = ['AND', 'OR', 'NOT'];

export const lowerFirst = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);
export const upperFirst = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

export function pascalCase(name: string): string {
  const joined = name
    .split(/[^A-Za-z0-9]+/)
    .map(upperFirst)
    .join('');
  return /^[A-Z]/.test(joined) ? joined : `X${joined}`;
}

/** `first_name` and `FirstName` are `firstName`, and `ID` is `id`. */
export function camelCase(name: string): string {
  const parts = identifier(name)
    .split('_')
    .filter(Boolean)
    .map((part) => (/[a-z]/.test(part) ? part : part.toLowerCase()));
  return parts
    .map((part, index) =>
      index > 0 ? upperFirst(part) : part.replace(/^[A-Z](?:[A-Z]*(?=[A-Z]))?/, (head) => head.toLowerCase()),
    )
    .join('');
}

/** The nearest name that Prisma takes for a field or an enum value. A name that it takes is kept. */
export function identifier(name: string): string {
  if (/^[A-Za-z]\w*$/.test(name)) return name;
  const cleaned = name.replace(/\W+/g, '_').replace(/^_+|_+$/g, '');
  return /^[A-Za-z]/.test(cleaned) ? cleaned : `x${cleaned}`;
}

/** Hands out names that are not yet taken. */
export class Names {
  private readonly taken: Set<string>;

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  /** The first free name among the choices, or the last choice with a number. */
  take(...choices: string[]): string {
    let name = choices.find((choice) => !this.taken.has(choice));
    for (let count = 2; name === undefined || this.taken.has(name); count++) name = `${choices.at(-1)}${count}`;
    this.taken.add(name);
    return name;
  }
}

/** Models and enums share one namespace with Prisma's own types. */
export const typeNames = (): Names => new Names(RESERVED_TYPES);

const LONGEST_NAME = 63;

/** The name PostgreSQL gives a constraint that is declared without one. It shortens the longer part first. */
export function postgresConstraintName(table: string, columns: string[], suffix: string): string {
  let [first, second] = [table, columns.join('_')];
  const name = (): string => [first, second, suffix].filter(Boolean).join('_');
  while (Buffer.byteLength(name()) > LONGEST_NAME) {
    if (Buffer.byteLength(first) > Buffer.byteLength(second)) first = first.slice(0, -1);
    else second = second.slice(0, -1);
  }
  return name();
}

/** PostgreSQL cuts longer names short. */
export const postgresName = (name: string): string => name.slice(0, LONGEST_NAME);

/** The name Prisma expects a constraint to have when the schema does not give one. */
export function prismaConstraintName(table: string, columns: string[], suffix: string): string {
  return `${[table, ...columns].join('_').slice(0, LONGEST_NAME - suffix.length - 1)}_${suffix}`;
}
