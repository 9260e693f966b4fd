export function databaseUrl(): string {
  const url = process.env.DATABASE_URL;
  if (!url) throw new Error('DATABASE_URL is not set. It must name the database that Sequelize connects to.');
  return url;
}
