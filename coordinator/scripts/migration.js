/**
 * npm run migration -w coordinator -- NAME        writes the migration from the last one to prisma/schema.prisma
 * npm run migration -w coordinator -- --rewrite   writes the last one anew; only while no release has it
 * npm run migration -w coordinator -- --print     prints the SQL that builds the schema from nothing
 *
 * The engine compares schema texts, so each migration keeps the text that it leads to.
 */
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { diffSchemas, MIGRATIONS, readMigrations, SCHEMA } from './schema.js';

const SNAPSHOT = 'schema.snapshot';
const schema = readFileSync(SCHEMA, 'utf8');
const names = readMigrations().map(({ name }) => name);

async function write(name, previous) {
  const from =
    previous === undefined ? undefined : readFileSync(join(MIGRATIONS, previous, SNAPSHOT), 'utf8');
  const sql = await diffSchemas(from, schema);
  if (sql === '') return `The schema needs no migration after ${previous}.`;
  const folder = join(MIGRATIONS, name);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'migration.sql'), sql);
  copyFileSync(SCHEMA, join(folder, SNAPSHOT));
  return `Wrote ${join(folder, 'migration.sql')}`;
}

const [argument = ''] = process.argv.slice(2);
if (argument === '--print') {
  console.log(await diffSchemas(undefined, schema));
} else if (argument === '--rewrite' && names.length > 0) {
  console.log(await write(names.at(-1), names.at(-2)));
} else if (/^[a-z][a-z0-9_]*$/.test(argument)) {
  console.log(await write(`${String(names.length + 1).padStart(4, '0')}_${argument}`, names.at(-1)));
} else {
  console.error('Give a name for the migration, such as add_teams, or --rewrite, or --print.');
  process.exitCode = 2;
}
