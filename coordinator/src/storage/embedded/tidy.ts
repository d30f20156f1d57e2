import type pg from 'pg';

/** Autovacuum's own thresholds, with the one for dead rows halved. Toast tables are listed by themselves. */
const UNTIDY_TABLES = `
  SELECT relid::regclass::text AS name, is_littered, is_unmeasured
  FROM pg_stat_all_tables JOIN pg_class ON oid = relid,
    LATERAL (SELECT
      n_dead_tup > 50 + 0.1 * reltuples OR n_ins_since_vacuum > 1000 + 0.2 * reltuples
        OR relkind IN ('r', 't') AND age(relfrozenxid) > 200000000 AS is_littered,
      n_mod_since_analyze > 50 + 0.1 * reltuples AND relkind = 'r' AS is_unmeasured) AS needs
  WHERE is_littered OR is_unmeasured`;

/** A restart replays the log since the last checkpoint, and the folder holds that log. */
const CHECKPOINT_BYTES = 8 * 2 ** 20;

/** Does the work of autovacuum and the checkpointer, which PGlite lacks. Others get a turn between tables. */
export async function tidy(pool: pg.Pool): Promise<void> {
  await pool.query('SELECT pg_stat_force_next_flush()');
  const tables = await pool.query<{ name: string; is_littered: boolean; is_unmeasured: boolean }>(
    UNTIDY_TABLES,
  );
  for (const { name, is_littered, is_unmeasured } of tables.rows) {
    if (is_littered) await pool.query(`VACUUM ${name}`);
    if (is_unmeasured) await pool.query(`ANALYZE ${name}`);
  }
  const due = await pool.query(
    'SELECT FROM pg_control_checkpoint() WHERE pg_current_wal_insert_lsn() - redo_lsn > $1',
    [CHECKPOINT_BYTES],
  );
  if (due.rowCount !== 0) await pool.query('CHECKPOINT');
}
