import type { Reason } from './reasons.js';

type Guide = [how: string, before?: string, after?: string];

const SAME_CALL =
  'Write the Prisma call, and keep two things in mind. Prisma drops a condition whose value is undefined, and it converts no text to a number or a date.';

/** How to convert a site that stays, with an example where one says more than words. */
export const BY_HAND: Record<Reason, Guide> = {
  'model-hooks': [
    'Prisma fires no hooks. Do what the hook does around the call, in the same transaction if it writes.',
    'await User.create(values); // beforeCreate hashes the password',
    'await prisma.user.create({ data: { ...values, password: await hash(values.password) } });',
  ],
  'model-code': [
    "A model's generated file cannot load code that loads the client. Move the function with the query to a file that no model imports, and run again.",
  ],
  'model-validators': [
    'Run the check before the write, and throw the error that your handlers expect.',
    'await User.create({ email });',
    "if (!(await isAllowed(email))) throw new ValidationError('email is not allowed', []);\nawait prisma.user.create({ data: { email } });",
  ],
  'model-getters': [
    'A row of Prisma holds what is stored. Apply the getter to it, in the caller or in a result extension.',
    'res.json(await Account.findByPk(id)); // the getter of token decrypts it',
    'const account = await prisma.account.findUnique({ where: { id } });\nres.json(account && { ...account, token: decrypt(account.token) });',
  ],
  'model-setters': [
    'Give Prisma the value that the setter would have stored.',
    'await Account.create({ token }); // the setter of token encrypts it',
    'await prisma.account.create({ data: { token: encrypt(token) } });',
  ],
  'model-to-json': [
    'A row of Prisma shows every field in JSON. Leave out those that toJSON hides, in related rows too.',
    'res.json(await User.findAll()); // toJSON deletes the password',
    'res.json(await prisma.user.findMany({ omit: { password: true } }));',
  ],
  'model-scope': [
    "Join the scope's conditions with the call's. On the same attribute, Sequelize lets the call's replace the scope's.",
    "await Post.scope('published').findAll({ where: { authorId } });",
    'await prisma.post.findMany({ where: { published: true, authorId } });',
  ],
  'model-paranoid': [
    'Prisma sees deleted rows, in includes too, and its delete is final. Filter on the deletion time, and delete by setting it.',
    'await Post.destroy({ where: { id } });',
    'await prisma.post.updateMany({ where: { id, deletedAt: null }, data: { deletedAt: new Date() } });',
  ],
  'model-version': [
    'Update on the condition that the version is the one that was read, raise it, and fail if no row matched.',
    'await post.update({ title });',
    "const { count } = await prisma.post.updateMany({\n  where: { id: post.id, version: post.version },\n  data: { title, version: { increment: 1 } },\n});\nif (count === 0) throw new Error('the post has changed');",
  ],
  'model-option': [
    "The site's detail names the feature. Remove it from the model if it is not needed; otherwise write what it does into each call, or use a raw query.",
  ],
  'model-handed-over': [
    'A mock on the old model no longer sees a converted call. Point it at the client and at the new arguments, in the same change as the call. For a plugin, do what it does in a client extension.',
    "jest.spyOn(User, 'findAll').mockResolvedValue([]);",
    "jest.spyOn(prisma.user, 'findMany').mockResolvedValue([]);",
  ],
  'unreadable-model': [
    'Your code is read and never run, so write out the part that the diagnostic names, and run again.',
    'role: DataTypes.ENUM(...loadRoles()),',
    "role: DataTypes.ENUM('admin', 'member'),",
  ],
  'class-field': [
    'Sequelize warns of this as it starts. In TypeScript, `"useDefineForClassFields": false` mends every model at once. Accept the code if your build does not emit the fields.',
  ],
  'connection-options': [
    'The detail names the option. Give its effect to the client: a setting to the adapter or to DATABASE_URL, and a hook to a query extension. Then accept the code.',
  ],
  'computed-default': [
    'Call what the default calls.',
    'await Invite.create({ email }); // defaultValue: makeCode',
    'await prisma.invite.create({ data: { email, code: makeCode() } });',
  ],
  'sql-default': [
    'Look at the column in the database. If it has the default, accept the code. If not, add it in a migration first.',
  ],
  'column-type': [
    'Select the other fields, or read and write this one in a raw query with a cast.',
    "await Place.findAll({ attributes: ['id', 'area'] });",
    'await prisma.$queryRaw`SELECT id, ST_AsGeoJSON(area)::json AS area FROM "Places"`;',
  ],
  'decimal-scale': [
    'Prisma gives a Decimal where Sequelize gave text. Format it where its digits matter.',
    'res.json({ price: product.price });',
    'res.json({ price: product.price.toFixed(2) });',
  ],
  'array-null': [
    'Store an empty array in the rows that hold NULL, and forbid NULL. Where the two must stay apart, use a raw query.',
  ],
  'absent-list': [
    "No filter of Prisma's finds an absent list. Store an empty one in those documents, once, and then accept the code.",
    "await Post.find({ tags: { $ne: 'draft' } });",
    "await Post.updateMany({ tags: { $exists: false } }, { tags: [] }, { timestamps: false }); // once\nawait prisma.post.findMany({ where: { NOT: { tags: { has: 'draft' } } } });",
  ],
  'uncast-id': [
    'Convert the ids that are stored as text, then correct the type and run again.',
    '@Prop({ type: Types.ObjectId })',
    '@Prop({ type: mongoose.Schema.Types.ObjectId })',
  ],
  'sqlite-loose-types': [
    'Convert each value to the type of its column, and refuse what does not convert.',
    'await Item.create({ count: req.body.count });',
    'await prisma.item.create({ data: { count: Number(req.body.count) } });',
  ],
  transaction: [
    'The two ORMs cannot share a transaction, so move all its calls at once. Make each on the client that the callback is given.',
    'await sequelize.transaction(async (transaction) => {\n  await Order.create(order, { transaction });\n});',
    'await prisma.$transaction(async (tx) => {\n  await tx.order.create({ data: order });\n});',
  ],
  'row-lock': [
    'Prisma has no option for a lock. Take it with a raw query in the same transaction, and then read the row.',
    'await Account.findByPk(id, { transaction, lock: true });',
    'await tx.$queryRaw`SELECT 1 FROM "Accounts" WHERE id = ${id} FOR UPDATE`;\nawait tx.account.findUnique({ where: { id } });',
  ],
  'raw-sql': [
    'Write the whole statement as a tagged template, which binds its values. Its rows have the names of the columns, and a count comes as a BigInt.',
    "await User.findAll({ where: where(fn('lower', col('name')), name) });",
    'await prisma.$queryRaw`SELECT * FROM "Users" WHERE lower(name) = ${name}`;',
  ],
  aggregate: [
    'One `$group` is a `groupBy`. For more, `aggregateRaw` takes the pipeline, with ids and dates as `{ $oid }` and `{ $date }` both ways.',
    "await Order.aggregate([{ $group: { _id: '$status', total: { $sum: '$price' } } }]);",
    "const groups = await prisma.order.groupBy({ by: 'status', _sum: { price: true } });\ngroups.map(({ status, _sum }) => ({ _id: status, total: _sum.price }));",
  ],
  'callback-style': [
    'Change the call to a promise while it is still on the old ORM, and run again.',
    'User.find({}, (error, users) => (error ? next(error) : res.json(users)));',
    'User.find({}).then((users) => res.json(users), next);',
  ],
  bluebird: [
    "Say the same with JavaScript's own methods, and run again. A `catch` that names a class must throw the other errors on.",
    'User.findOrCreate({ where }).spread((user, created) => res.json({ user, created }));',
    'User.findOrCreate({ where }).then(([user, created]) => res.json({ user, created }));',
  ],
  'query-kept': [
    "Build Prisma's arguments in place of the query, and make the call at the end.",
    "const query = Post.find();\nif (newest) query.sort('-date');\nreturn query;",
    "return prisma.post.findMany({ orderBy: newest ? { date: 'desc' } : undefined });",
  ],
  'unknown-method': [`${SAME_CALL} Where Prisma has no such method, use a raw query.`],
  'unknown-option': [`If the option changes nothing here, remove it and run again. Otherwise: ${SAME_CALL}`],
  'unknown-operator': [
    "Find the ids with a raw query, and the rows with Prisma, if none of Prisma's filters means the same.",
    "await User.findAll({ where: { name: { [Op.regexp]: '^a+' } } });",
    'const found = await prisma.$queryRaw`SELECT id FROM "Users" WHERE name ~ ${\'^a+\'}`;\nawait prisma.user.findMany({ where: { id: { in: found.map(({ id }) => id) } } });',
  ],
  'unknown-attribute': [
    'If the database has such a column or field, add it to the model, and run `schema` again. If not, the call has been failing or passing over the name; remove it.',
  ],
  'dynamic-options': [
    "Change the code that builds the options to build Prisma's: `orderBy`, `take`, `skip`, `select` and `include`.",
    'const options = { limit, order: [[field, direction]] };\nawait Post.findAll(options);',
    'const options = { take: limit, orderBy: { [field]: direction.toLowerCase() } };\nawait prisma.post.findMany(options);',
  ],
  'dynamic-filter': [
    'Take the known fields one by one, with their types. Never hand Prisma an object from a request: it would read the keys as operators. An undefined value drops its condition, so guard it in an update or a delete.',
    'await Post.findAll({ where: req.query });',
    'const { authorId } = req.query;\nawait prisma.post.findMany({ where: authorId ? { authorId: Number(authorId) } : {} });',
  ],
  'side-effect': [
    'Give the argument a name, and run again.',
    'await Post.findOrCreate({ where: { slug: nextSlug() } });',
    'const slug = nextSlug();\nawait Post.findOrCreate({ where: { slug } });',
  ],
  'unordered-limit': [
    'Say which rows the page is to have, and run again.',
    'await Post.findAll({ limit: 10 });',
    "await Post.findAll({ limit: 10, order: [['id', 'ASC']] });",
  ],
  'joined-rows': [
    'Decide which rows are meant. Count the parents on their own model, and the joined rows on the related one.',
    'await User.count({ include: { model: Post, required: true } });',
    'await prisma.post.count({ where: { userId: { not: null } } });',
  ],
  'has-one-duplicates': [
    'Remove any second row, add a unique index, and say so in the model. Then run again.',
    'User.hasOne(Profile);',
    "User.hasOne(Profile, { foreignKey: { name: 'userId', unique: true } });",
  ],
  association: [
    'Query the related model by its foreign key, with any condition that the association adds.',
    'await post.getComments(); // scope: { kind: "post" }',
    "await prisma.comment.findMany({ where: { ownerId: post.id, kind: 'post' } });",
  ],
  'upsert-key': [
    "Prisma's upsert names its key.",
    'await User.upsert(values);',
    'await prisma.user.upsert({ where: { email: values.email }, create: values, update: values });',
  ],
  'error-details': [
    'Read what both errors have, and run again.',
    "if (error.parent.detail.includes('email')) return taken();",
    "if (error.errors?.some(({ path }) => path === 'email')) return taken();",
  ],
  'unresolved-receiver': [
    'If it is a model, name it, and run again. If it has nothing to do with the database, put an ignore comment above the call.',
    'await registry.get(kind).findAll();',
    "await (kind === 'post' ? Post.findAll() : Page.findAll());",
  ],
  'mixed-receiver': [
    "Pass the client's delegate where the model was passed, and change the shared function once.",
    'const list = (Model) => Model.findAll();\nlist(Post);',
    'const list = (model) => model.findMany();\nlist(prisma.post);',
  ],
  'module-system': [
    'CommonJS can load an ES module with `import()`. A file in another package needs the client as an export of the package that has it.',
    "const { User } = require('./models');",
    "const { prisma } = await import('./prisma/client.js');",
  ],
  'migration-file': [
    "A migration describes the database as it once was, and today's client may not fit that. Keep it until every database has run it. A seeder can become a script on the client.",
  ],
  'row-needs-instance': [
    'A row of Prisma is plain data. The detail names the use that needs more; write that as a call on the client, or as a function of the row.',
    'await user[action]();',
    "await (action === 'destroy' ? user.destroy() : user.save());",
  ],
  'row-escapes': [
    'Hand over plain data, and run again. If the package only reads fields, you can also convert the call yourself.',
    'await queue.add(user);',
    'await queue.add(user.toJSON());',
  ],
  'row-typed': [
    "Give the annotation Prisma's type, in the same change as all the calls whose rows reach it.",
    'function greet(user: UserModel) {}',
    "import type { User } from '@prisma/client';\nfunction greet(user: User) {}",
  ],
  'row-stays': [
    'The detail names the call that loads the row, which has a reason of its own. Once that is converted, change the row through the client.',
    'await user.update({ name });',
    'user = await prisma.user.update({ where: { id: user.id }, data: { name } });',
  ],
  'other-files': ['Nothing needs doing by hand. The report gives the command that takes the files together.'],
  'middleware-action': [
    'Replace the method in a model extension. Going through its context keeps the new call in the transaction of the old one. Only the extensions that were applied to the client see the new call, under its new name.',
    "prisma.$use((params, next) =>\n  params.model === 'Post' && params.action === 'delete'\n    ? next({ ...params, action: 'update', args: { ...params.args, data: { deleted: true } } })\n    : next(params),\n);",
    'const prisma = new PrismaClient({ adapter }).$extends({\n  model: {\n    post: {\n      delete(args) {\n        return Prisma.getExtensionContext(this).update({ ...args, data: { deleted: true } });\n      },\n    },\n  },\n});',
  ],
  'middleware-params': [
    'An extension gets model, operation, args and query. It has no dataPath and no runInTransaction, its args are {} where the call has none, and a raw query has the name of its method, such as $queryRaw.',
    'prisma.$use((params, next) => {\n  audit(params);\n  return next(params);\n});',
    'const prisma = new PrismaClient({ adapter }).$extends({\n  query: {\n    $allOperations({ model, operation, args, query }) {\n      audit({ model, action: operation, args });\n      return query(args);\n    },\n  },\n});',
  ],
  'middleware-function': [
    'For middleware from a package, look for its extension. Make your own into one with Prisma.defineExtension, and apply them in the order of the $use calls.',
    'prisma.$use(timing);',
    'const prisma = new PrismaClient({ adapter }).$extends(timing);',
  ],
  'middleware-client': [
    '$extends gives a new client, and leaves the old one as it is. Hand the new one to every user. A class that extends PrismaClient becomes a factory, and a condition moves into the callback.',
    'if (verbose) prisma.$use(logQuery);',
    'const prisma = new PrismaClient({ adapter }).$extends({\n  query: { $allOperations: (call) => (verbose ? logQuery(call) : call.query(call.args)) },\n});',
  ],
  'middleware-chain': [
    'An extended client has no $use and no $on. Convert the $use that the detail names together with this one, or move the $on beside `new PrismaClient()` and run again.',
  ],
  ignored: [`Remove the comment and run again. Or: ${SAME_CALL}`],
  'internal-error': [SAME_CALL],
};
