const model = (name: string, parent: string | undefined): string => `const { DataTypes } = require('sequelize');

module.exports = (sequelize) => {
  const ${name} = sequelize.define('${name}', {
    title: { type: DataTypes.STRING, allowNull: false },
    code: { type: DataTypes.STRING, unique: true },
    rank: { type: DataTypes.INTEGER, defaultValue: 0 },
    open: DataTypes.BOOLEAN,
  });
  ${name}.associate = (models) => {
    ${parent ? `${name}.belongsTo(models.${parent}, { as: 'parent' });` : ''}
  };
  return ${name};
};
`;

const service = (name: string, hasParent: boolean): string => `const { Op } = require('sequelize');
const { ${name}, sequelize } = require('../models');
const { pageOf } = require('../lib/${name}');

exports.load = (id) => ${name}.findByPk(id${hasParent ? ", { include: 'parent' }" : ''});

exports.list = (query) =>
  ${name}.findAll({ where: { rank: { [Op.gte]: Number(query.rank) } }, order: [['id', 'DESC']], limit: pageOf(query).size });

exports.add = (values) =>
  sequelize.transaction(async (transaction) => {
    const count = await ${name}.count({ where: { open: true }, transaction });
    return ${name}.create({ title: values.title, rank: count }, { transaction });
  });

exports.first = () => ${name}.findOne({ lock: true });
`;

const routes = (name: string): string => `const router = require('express').Router();
const service = require('../services/${name}');

router.get('/', async (req, res) => res.json(await service.list(req.query)));
router.post('/', async (req, res) => res.status(201).json(await service.add(req.body)));
router.put('/:id', async (req, res) => {
  const row = await service.load(req.params.id);
  if (!row) return res.sendStatus(404);
  await row.update({ title: req.body.title });
  res.json(row);
});

module.exports = router;
`;

/** Most of an application has nothing to do with its database. */
const library = (): string =>
  ['pageOf', ...Array.from({ length: 20 }, (_, index) => `format${index}`)]
    .map(
      (name) => `exports.${name} = (query) => {
  const size = Math.min(Number(query.size) || 20, 100);
  const words = String(query.text).split(' ').filter((word) => word.length > 2);
  return { size, label: words.map((word) => word.toUpperCase()).join('-') };
};
`,
    )
    .join('\n');

/** A Sequelize application with four files and seven sites for each model. */
export function generatedProject(size: number): Record<string, string> {
  const names = Array.from({ length: size }, (_, index) => `Item${index}`);
  const files = names.flatMap((name, index) => [
    [`models/${name}.js`, model(name, names[index - 1 - (index % 3)])],
    [`services/${name}.js`, service(name, index > 2)],
    [`routes/${name}.js`, routes(name)],
    [`lib/${name}.js`, library()],
  ]);
  return {
    ...(Object.fromEntries(files) as Record<string, string>),
    'package.json': JSON.stringify({ dependencies: { express: '4', pg: '8', sequelize: '6' } }),
    'models/index.js': `const { Sequelize } = require('sequelize');

const sequelize = new Sequelize(process.env.DATABASE_URL, { dialect: 'postgres' });
const models = {
${names.map((name) => `  ${name}: require('./${name}')(sequelize),`).join('\n')}
};
for (const model of Object.values(models)) model.associate(models);

module.exports = { ...models, sequelize };
`,
    'server.js': `const app = require('express')();\n\n${names.map((name) => `app.use('/${name}', require('./routes/${name}'));`).join('\n')}\napp.listen(3000);\n`,
  };
}
