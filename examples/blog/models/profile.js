const { DataTypes } = require('sequelize');

module.exports = (sequelize) =>
  sequelize.define('Profile', {
    bio: DataTypes.TEXT,
  });
