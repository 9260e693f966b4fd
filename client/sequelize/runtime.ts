import { runtimeLibrary, type Library } from '../library.js';

const FILES = [
  'refusals',
  'values',
  'filters',
  'data',
  'rows',
  'model-rows',
  'validation',
  'lifecycle',
  'links',
  'orders',
  'old-keys',
  'transactions',
  'errors',
  'readers',
  'connection',
  'sqlite',
];

export const sequelizeRuntime = (): Library => runtimeLibrary('sequelize', FILES);
