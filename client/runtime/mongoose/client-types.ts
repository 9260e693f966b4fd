import type { Documents, Statics } from './models.js';

export type ArgumentsOf<Method> = Method extends (args: infer Args) => unknown ? Args : never;

export type DocumentOf<Model, Args> = Documents<Args>[Model & keyof Documents<Args>];

/** What each method that reads rows resolves to. */
export interface Results<Document> {
  findUnique: Document | null;
  findUniqueOrThrow: Document;
  findFirst: Document | null;
  findFirstOrThrow: Document;
  findMany: Document[];
  create: Document;
  update: Document;
  upsert: Document;
  delete: Document;
}

/** Prisma's own arguments, with the results that `likeMongoose` makes of the rows. */
export type DocumentDelegate<Original, Model> = Omit<Original, keyof Results<unknown>> & {
  [Method in keyof Results<unknown> & keyof Original]: <Args extends ArgumentsOf<Original[Method]>>(
    args?: Args,
  ) => Promise<Results<DocumentOf<Model, Args>>[Method]>;
};

export type DocumentClient<Original> = Omit<Original, keyof Documents<unknown>> & {
  [Model in keyof Documents<unknown> & keyof Original]: DocumentDelegate<Original[Model], Model> & Statics[Model];
};
