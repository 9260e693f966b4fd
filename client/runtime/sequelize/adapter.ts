export interface Statement {
  args: unknown[];
  argTypes: { scalarType: string; dbType?: string }[];
}

export interface Queryable {
  queryRaw(statement: Statement): Promise<{ rows: unknown[][]; columnTypes: number[] }>;
  executeRaw(statement: Statement): Promise<number>;
  startTransaction?(...options: never[]): Promise<Queryable>;
}
