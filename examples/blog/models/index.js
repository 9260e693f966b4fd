const { Sequelize } = require('sequelize');

const sequelize = new Sequelize(process.env.DATABASE_URL, { logging: false });

const Author = require('./author')(sequelize);
const Profile = require('./profile')(sequelize);
const Post = require('./post')(sequelize);
const Tag = require('./tag')(sequelize);

const profileKey = { name: 'authorId', allowNull: false, unique: true };
Author.hasOne(Profile, { as: 'profile', foreignKey: profileKey, onDelete: 'CASCADE' });
Author.hasMany(Post, { as: 'posts', foreignKey: 'authorId' });
Post.belongsTo(Author, { as: 'author' });
Post.belongsToMany(Tag, { as: 'tags', through: 'PostTags', timestamps: false });
Tag.belongsToMany(Post, { as: 'posts', through: 'PostTags', timestamps: false });

module.exports = { sequelize, Author, Profile, Post, Tag };
