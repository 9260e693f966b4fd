const { Author } = require('../models');

exports.create = async (req, res) => {
  const author = await Author.create(req.body);
  res.status(201).json(author);
};

exports.show = async (req, res) => {
  const author = await Author.findByPk(req.params.id, {
    attributes: { exclude: ['email'] },
    include: ['profile', 'posts'],
  });
  if (!author) return res.sendStatus(404);
  res.json(author);
};

exports.addProfile = async (req, res) => {
  const author = await Author.findByPk(req.params.id);
  if (!author) return res.sendStatus(404);
  res.status(201).json(await author.createProfile({ bio: req.body.bio }));
};
