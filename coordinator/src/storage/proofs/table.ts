import { randomUUID } from 'node:crypto';
import { present } from '@prothgrid/shared/errors';
import type pg from 'pg';
import {
  type ByteRange,
  checkKey,
  MissingProofError,
  piecesOf,
  type ProofStore,
  type Stored,
} from './store.js';

export const CHUNK_TABLE = 'proof_chunks';

/** Part of the stored format: a range is found by dividing by it. Every chunk but the last is full. */
const CHUNK_BYTES = 256 * 1024;
/** No key begins so. The time follows, so drafts sort by age in any collation. */
const DRAFT = '.draft';
const ABANDONED_MS = 24 * 3600 * 1000;

/** Each is one statement, and so atomic. Reading `old` first lets the delete finish before the new rows come. */
const OLD = `WITH old AS (DELETE FROM ${CHUNK_TABLE} WHERE key = $1 RETURNING 1)`;
const AFTER_OLD = '(SELECT count(*) FROM old) >= 0';
const WRITE_WHOLE = `${OLD} INSERT INTO ${CHUNK_TABLE} (key, seq, data) SELECT $1, 0, $2::bytea WHERE ${AFTER_OLD}`;
const RENAME = `${OLD} UPDATE ${CHUNK_TABLE} SET key = $1 WHERE key = $2 AND ${AFTER_OLD}`;

/** Proofs in the database. No transaction waits for a client: chunks gather under a draft key. */
export class TableProofStore implements ProofStore {
  constructor(private readonly sql: pg.Pool | pg.ClientBase) {}

  async put(key: string, chunks: AsyncIterable<Uint8Array>): Promise<Stored> {
    checkKey(key);
    const draft = `${DRAFT}${Date.now()}-${randomUUID()}`;
    let stored: Stored | undefined;
    try {
      for await (const { data, index, whole } of piecesOf(chunks, CHUNK_BYTES)) {
        stored = whole;
        if (whole !== undefined && index === 0) {
          await this.sql.query(WRITE_WHOLE, [key, data]);
          return whole;
        }
        const insert = `INSERT INTO ${CHUNK_TABLE} (key, seq, data) VALUES ($1, $2, $3)`;
        await this.sql.query(insert, [draft, index, data]);
      }
      await this.sql.query(RENAME, [key, draft]);
      return present(stored);
    } catch (error) {
      // If the database is away, `sweepDrafts` does this later.
      await this.delete([draft]).catch(() => {});
      throw error;
    }
  }

  async *get(key: string, range?: ByteRange): AsyncGenerator<Uint8Array> {
    let position = range?.offset ?? 0;
    const end = range === undefined ? Infinity : position + range.length;
    while (position < end) {
      const start = position % CHUNK_BYTES;
      const wanted = Math.min(CHUNK_BYTES - start, end - position);
      const { rows } = await this.sql.query<{ data: Buffer }>(
        `SELECT substring(data FROM $3::int FOR $4::int) AS data FROM ${CHUNK_TABLE} WHERE key = $1 AND seq = $2`,
        [key, Math.floor(position / CHUNK_BYTES), start + 1, wanted],
      );
      const data = rows[0]?.data;
      // A bundle may end with a full chunk; but so would one that was deleted while it was read.
      if (data === undefined && range === undefined && (await this.has(key))) return;
      if (data === undefined || (range !== undefined && data.length < wanted))
        throw new MissingProofError(key);
      yield data;
      if (data.length < wanted) return;
      position += wanted;
    }
  }

  async delete(keys: readonly string[]): Promise<void> {
    await this.sql.query(`DELETE FROM ${CHUNK_TABLE} WHERE key = ANY($1)`, [keys]);
  }

  /** Removes the drafts of processes that were killed in the middle of a `put`. */
  async sweepDrafts(): Promise<void> {
    await this.sql.query(`DELETE FROM ${CHUNK_TABLE} WHERE key BETWEEN $1 AND $2 AND starts_with(key, $1)`, [
      DRAFT,
      `${DRAFT}${Date.now() - ABANDONED_MS}`,
    ]);
  }

  private async has(key: string): Promise<boolean> {
    const found = await this.sql.query(`SELECT FROM ${CHUNK_TABLE} WHERE key = $1 AND seq = 0`, [key]);
    return found.rowCount !== 0;
  }
}
