const express = require('express');
const mongoose = require('mongoose');
const { Cook } = require('./models');
const cooks = require('./routes/cooks');
const recipes = require('./routes/recipes');

const app = express().use(express.json());
const handle = (handler) => (req, res, next) => handler(req, res).catch(next);

app.post('/cooks', handle(cooks.create));
app.delete('/cooks/:id', handle(cooks.remove));
app.get('/recipes', handle(recipes.list));
app.post('/recipes', handle(recipes.create));
app.get('/recipes/:id', handle(recipes.show));
app.patch('/recipes/:id', handle(recipes.rename));
app.put('/recipes/:id/likes', handle(recipes.like));
app.put('/recipes/:id/tags/:name', handle(recipes.tag));
app.get('/statistics', handle(recipes.statistics));

app.use((error, req, res, _next) => {
  if (error.code === 11000) res.status(409).json({ taken: error.keyValue });
  else res.status(error instanceof mongoose.Error.ValidationError ? 400 : 404).json({ error: error.message });
});

mongoose
  .connect(process.env.DATABASE_URL)
  .then(() => Cook.init())
  .then(() => {
    const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1', () => {
      console.log(`Listening on http://127.0.0.1:${server.address().port}`);
    });
  });
