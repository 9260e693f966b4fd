const { Cook } = require('../models');

exports.create = async (req, res) => {
  const cook = await Cook.create(req.body);
  res.status(201).json({ _id: cook._id, name: cook.name });
};

exports.remove = async (req, res) => {
  const cook = await Cook.findByIdAndDelete(req.params.id);
  res.sendStatus(cook ? 204 : 404);
};
