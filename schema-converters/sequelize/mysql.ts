import { where } from '../../analysis/source.js';
import type { Model, MysqlSettings } from '../data-model.js';
import type { Connection } from './replay.js';

const OFFSET = /^[+-]\d\d:\d\d$/;

/** What no rule covers in a connection to MySQL or MariaDB. */
export function mysqlDetails({ timezones, driverOptions, node }: Connection): string[] {
  const isFixed = new Set(timezones).size <= 1 && timezones.every((zone) => OFFSET.test(zone ?? ''));
  return [
    ...(isFixed ? [] : [`the timezone of the connection at ${where(node)} is not one written-out offset`]),
    ...driverOptions.map((name) => `the connection at ${where(node)} sets the driver's ${name}`),
  ];
}

/** Also marks the fields whose times must be cut down one by one. */
export function mysqlSettings({ dialects, timezones }: Connection, models: Model[]): MysqlSettings {
  const isMariaDb = dialects.includes('mariadb') && !dialects.includes('mysql');
  const times = isMariaDb ? [] : models.flatMap(({ fields }) => fields).filter(({ kind }) => kind === 'date');
  const whole = times.filter(({ native }) => native?.endsWith('(0)'));
  if (whole.length < times.length) for (const field of whole) field.dropsMilliseconds = true;
  return {
    wholeSeconds: !isMariaDb && whole.length === times.length,
    driver: isMariaDb ? 'mariadb' : 'mysql2',
    timezone: timezones.find((zone) => OFFSET.test(zone ?? '')) ?? '+00:00',
  };
}
