const { Schema, model } = require('mongoose');

const cookSchema = new Schema({
  name: { type: String, required: true },
  email: { type: String, unique: true, lowercase: true },
  password: { type: String, select: false },
});

const recipeSchema = new Schema(
  {
    title: { type: String, required: true, maxLength: 60 },
    minutes: { type: Number, min: 1 },
    cook: { type: Schema.Types.ObjectId, ref: 'Cook' },
    tags: [String],
    ingredients: [{ name: String, grams: Number }],
    likes: Number,
  },
  { timestamps: true, toJSON: { virtuals: true } },
);

recipeSchema.virtual('url').get(function () {
  return `/recipes/${this._id}`;
});

exports.Cook = model('Cook', cookSchema);
exports.Recipe = model('Recipe', recipeSchema);
