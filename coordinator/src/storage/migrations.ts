import { createHash, randomUUID } from 'node:crypto';
import { codeOf, InputError, messageOf, present } from '@prothgrid/shared/errors';
import type pg from 'pg';
import { MIGRATIONS } from '../generated/migrations.js';
import { inTransaction } from './database.js';

export { MIGRATIONS };
export type Migration = (typeof MIGRATIONS)[number];
/** What identifies a migration, in a database and in a backup. */
export type MigrationRecord = { name: string; checksum: string };

/** The advisory lock that a migration or a restore holds alone, and that backups share. "PROT" in ASCII. */
export const SCHEMA_LOCK = 0x50524f54;
export const LEDGER = '_prisma_migrations';

/** As Prisma's own tools make it, so that they agree with what is recorded here. */
const CREATE_LEDGER = `CREATE TABLE IF NOT EXISTS ${LEDGER} (
  id varchar(36) PRIMARY KEY,
  checksum varchar(64) NOT NULL,
  finished_at timestamptz,
  migration_name varchar(255) NOT NULL,
  logs text,
  rolled_back_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  applied_steps_count integer NOT NULL DEFAULT 0
)`;

/** SQLSTATE of a right that is lacking, and of a table or type that exists already. */
const SETUP_FAULTS = ['42501', '42P07', '42710'];

function checksumOf({ sql }: Migration): string {
  return createHash('sha256').update(sql).digest('hex');
}

export async function appliedMigrations(client: pg.ClientBase): Promise<MigrationRecord[]> {
  const ledger = await client.query(`SELECT FROM pg_tables WHERE schemaname = 'public' AND tablename = $1`, [
    LEDGER,
  ]);
  if (ledger.rowCount === 0) return [];
  const { rows } = await client.query<MigrationRecord>(
    `SELECT migration_name AS name, checksum FROM ${LEDGER}
     WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL ORDER BY migration_name`,
  );
  return rows;
}

/** The migrations that `holder` (a database or a backup) still lacks. One that is not ours is refused. */
export function pendingMigrations(
  applied: readonly MigrationRecord[],
  known: readonly Migration[],
  holder: string,
): readonly Migration[] {
  for (const [index, { name, checksum }] of applied.entries()) {
    const ours = known[index];
    if (ours === undefined)
      throw new InputError(
        `${holder} has a newer schema (${name}) than this prothgrid knows. Upgrade prothgrid.`,
      );
    if (ours.name !== name || checksumOf(ours) !== checksum)
      throw new InputError(
        `${holder} was made by another program or build: its migration ${name} is not ours. Use the program that made it, or start on an empty database.`,
      );
  }
  return known.slice(applied.length);
}

/** The caller holds SCHEMA_LOCK, in a transaction. */
export async function applyMigrations(
  client: pg.ClientBase,
  migrations: readonly Migration[],
): Promise<void> {
  try {
    await client.query(CREATE_LEDGER);
    for (const migration of migrations) {
      await client.query(migration.sql);
      await client.query(
        `INSERT INTO ${LEDGER} (id, checksum, migration_name, finished_at, applied_steps_count)
         VALUES ($1, $2, $3, clock_timestamp(), 1)`,
        [randomUUID(), checksumOf(migration), migration.name],
      );
    }
  } catch (error) {
    if (!SETUP_FAULTS.includes(codeOf(error) ?? '')) throw error;
    throw new InputError(
      `Cannot create the grid's tables: ${messageOf(error)}. Give the grid a database of its own, owned by its user.`,
    );
  }
}

/** Brings the schema up to date, all or nothing. Returns the names of the migrations that it applied. */
export async function migrate(client: pg.ClientBase, known = MIGRATIONS): Promise<string[]> {
  const findPending = async (): Promise<readonly Migration[]> =>
    pendingMigrations(await appliedMigrations(client), known, 'The database');
  // A start with nothing to apply takes no lock, and so does not wait for a backup.
  if ((await findPending()).length === 0) return [];
  return inTransaction(client, async () => {
    await client.query('SELECT pg_advisory_xact_lock($1)', [SCHEMA_LOCK]);
    const pending = await findPending();
    await applyMigrations(client, pending);
    return pending.map(({ name }) => name);
  });
}

/** The same for all processes of one grid, and different for a copy of it. */
export async function databaseId(client: pg.ClientBase): Promise<string> {
  const { rows } = await client.query<{ origin: string }>(
    `SELECT id || current_database() AS origin FROM ${LEDGER} ORDER BY migration_name, id LIMIT 1`,
  );
  return createHash('sha256').update(present(rows[0]).origin).digest('hex').slice(0, 16);
}
