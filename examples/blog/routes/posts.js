const { Op } = require('sequelize');
const { Post, Tag, sequelize } = require('../models');

exports.list = async (req, res) => {
  const { search = '', limit = 10 } = req.query;
  const posts = await Post.findAll({
    where: { status: 'published', title: { [Op.iLike]: `%${search}%` } },
    include: [
      { association: 'author', attributes: ['name'] },
      { association: 'tags', attributes: ['name'], through: { attributes: [] } },
    ],
    order: [['id', 'DESC']],
    limit,
  });
  res.json(posts);
};

exports.create = async (req, res) => {
  const { title, body, authorId } = req.body;
  const post = await Post.create({ title, body, authorId });
  res.status(201).json(post);
};

exports.publish = async (req, res) => {
  const post = await Post.findByPk(req.params.id);
  if (!post) return res.sendStatus(404);
  await post.update({ status: 'published' });
  res.json(post);
};

exports.tag = async (req, res) => {
  const post = await Post.findByPk(req.params.id);
  if (!post) return res.sendStatus(404);
  const [tag] = await Tag.findOrCreate({ where: { name: req.params.name } });
  await post.addTag(tag);
  res.sendStatus(204);
};

exports.remove = async (req, res) => {
  const removed = await Post.destroy({ where: { id: req.params.id } });
  res.sendStatus(removed ? 204 : 404);
};

exports.statistics = async (req, res) => {
  const [rows] = await sequelize.query('SELECT status, count(*) FROM "Posts" GROUP BY 1 ORDER BY 1');
  res.json(rows);
};
