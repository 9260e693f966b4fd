import type { Project } from '../../analysis/project.js';
import { where } from '../../analysis/source.js';
import { versionFor } from '../../analysis/versions.js';
import type { Model, MysqlSettings } from '../data-model.js';
import type { Connection } from './replay.js';

const OFFSET = /^[+-]\d\d:\d\d$/;

/** What no rule covers in a connection to MySQL or MariaDB. */
export function mysqlDetails({ timezones, driverOptions, decimalNumbers, node }: Connection): string[] {
  const isFixed = new Set(timezones).size <= 1 && timezones.every((zone) => OFFSET.test(zone ?? ''));
  const isAlike = new Set(decimalNumbers).size <= 1 && !decimalNumbers.includes(undefined);
  return [
    ...(isFixed ? [] : [`the timezone of the connection at ${where(node)} is not one written-out offset`]),
    ...(isAlike ? [] : [`the connection at ${where(node)} may or may not set the driver's decimalNumbers`]),
    ...driverOptions.map((name) => `the connection at ${where(node)} sets the driver's ${name}`),
  ];
}

/** Before 3.26, mysql2 fetched the server's key without being told to. */
function hasTrustingMysql2(project: Project, { node }: Connection): boolean {
  const [major = Infinity, minor = 0] = versionFor(project, project.sourceOf(node), 'mysql2') ?? [];
  return major < 3 || (major === 3 && minor < 26);
}

/** Also marks the fields whose times must be cut down one by one, and the decimals that are read as numbers. */
export function mysqlSettings(project: Project, connection: Connection, models: Model[]): MysqlSettings {
  const { dialects, timezones, decimalNumbers, allowsPublicKey } = connection;
  const isMariaDb = dialects.includes('mariadb') && !dialects.includes('mysql');
  const times = isMariaDb ? [] : models.flatMap(({ fields }) => fields).filter(({ kind }) => kind === 'date');
  const whole = times.filter(({ native }) => native?.endsWith('(0)'));
  if (whole.length < times.length) for (const field of whole) field.dropsMilliseconds = true;
  const asNumbers = !isMariaDb && decimalNumbers.includes(true);
  for (const field of asNumbers ? models.flatMap(({ fields }) => fields) : [])
    if (field.kind === 'decimal') field.readAsNumber = true;
  return {
    decimalNumbers: asNumbers,
    fetchesPublicKey: allowsPublicKey || (!isMariaDb && hasTrustingMysql2(project, connection)),
    wholeSeconds: !isMariaDb && whole.length === times.length,
    driver: isMariaDb ? 'mariadb' : 'mysql2',
    timezone: timezones.find((zone) => OFFSET.test(zone ?? '')) ?? '+00:00',
  };
}
