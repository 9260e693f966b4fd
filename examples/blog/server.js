const express = require('express');
const { ValidationError } = require('sequelize');
const { sequelize } = require('./models');
const authors = require('./routes/authors');
const posts = require('./routes/posts');

const app = express().use(express.json());
const handle = (handler) => (req, res, next) => handler(req, res).catch(next);

app.post('/authors', handle(authors.create));
app.get('/authors/:id', handle(authors.show));
app.post('/authors/:id/profile', handle(authors.addProfile));
app.get('/posts', handle(posts.list));
app.post('/posts', handle(posts.create));
app.put('/posts/:id/publish', handle(posts.publish));
app.put('/posts/:id/tags/:name', handle(posts.tag));
app.delete('/posts/:id', handle(posts.remove));
app.get('/statistics', handle(posts.statistics));

app.use((error, req, res, _next) => {
  if (error instanceof ValidationError) res.status(400).json({ errors: error.errors.map((item) => item.message) });
  else res.status(500).json({ error: error.message });
});

sequelize.sync().then(() => {
  const server = app.listen(process.env.PORT ?? 3000, '127.0.0.1', () => {
    console.log(`Listening on http://127.0.0.1:${server.address().port}`);
  });
});
