const { DataTypes } = require('sequelize');

module.exports = (sequelize) =>
  sequelize.define('Author', {
    name: { type: DataTypes.STRING, allowNull: false },
    email: { type: DataTypes.STRING, allowNull: false, unique: true },
  });
