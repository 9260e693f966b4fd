const { Recipe } = require('../models');

exports.list = async (req, res) => {
  const search = req.query.search ? { title: { $regex: req.query.search, $options: 'i' } } : {};
  res.json(await Recipe.find(search, 'title minutes').sort('title').limit(req.query.limit));
};

exports.show = async (req, res) => {
  res.json(await Recipe.findById(req.params.id).populate('cook').orFail());
};

exports.create = async (req, res) => {
  res.status(201).json(await new Recipe(req.body).save());
};

exports.rename = async (req, res) => {
  const recipe = await Recipe.findById(req.params.id).orFail();
  recipe.title = req.body.title;
  await recipe.save();
  res.json(recipe);
};

exports.like = async (req, res) => {
  const recipe = await Recipe.findByIdAndUpdate(req.params.id, { $inc: { likes: 1 } }, { new: true });
  res.json({ likes: recipe.likes });
};

exports.tag = async (req, res) => {
  const { matchedCount } = await Recipe.updateOne({ _id: req.params.id }, { $addToSet: { tags: req.params.name } });
  res.sendStatus(matchedCount ? 204 : 404);
};

exports.statistics = async (req, res) => {
  res.json(await Recipe.aggregate([{ $group: { _id: null, minutes: { $avg: '$minutes' } } }]));
};
