import { type Candidate, type CandidateJson, candidateOfJson } from '@prothgrid/shared/numbers';
import type { Grid } from '../../core/context.js';
import { NUMBER_COLUMNS, table } from '../../core/sql.js';
import { distinct, writeFacts } from '../facts/write.js';
import { audit } from '../rows/audit.js';
import { reopenDoubtedSearches } from '../rows/search.js';
import { transact, transactAlone, type Transition } from '../transition.js';

/** An upload that has staged nothing for this long has lost its coordinator. No request lasts longer. */
const ABANDONED_MS = 3_600_000;

/** A claim to be tested: `prime`, `composite` or a res64. */
interface DoubtedRow {
  readonly claim: string;
  readonly finder?: string | undefined;
  readonly date?: string | undefined;
}

/** What a row of a file comes to: a fact, or a doubt. Its numbers are decimal, since it is staged as JSON. */
export type StagedRow = CandidateJson &
  (DoubtedRow | { readonly evidence: 'factor' | 'imported'; readonly value: string | null });

export async function beginImport({ db, clock }: Grid, name: string | undefined): Promise<number> {
  return (await db.import.create({ data: { name, heardTick: clock.now() } })).id;
}

/** Staged rows have no effect. */
export async function stageRows(
  { db, clock }: Grid,
  id: number,
  number: number,
  rows: readonly StagedRow[],
): Promise<void> {
  await db.import.update({
    where: { id },
    data: { heardTick: clock.now(), batches: { create: { number, rows: JSON.stringify(rows) } } },
    select: { id: true },
  });
}

export async function abandonImport({ db }: Grid, id: number): Promise<void> {
  await db.import.deleteMany({ where: { id, accepted: false } });
}

/**
 * The moment at which a file comes in: from here on all of it will be stored, whatever becomes of this process.
 * Returns the recheck under which its claims are tested, if it has any.
 */
export function acceptImport(
  grid: Grid,
  id: number,
  detail: string,
  hasDoubts: boolean,
): Promise<number | undefined> {
  return transact(grid, async ({ tx }) => {
    const { name } = await tx.import.findUniqueOrThrow({ where: { id } });
    const recheck = hasDoubts
      ? await tx.recheck.create({ data: { reason: `import of ${name ?? 'a file'}` } })
      : undefined;
    await tx.import.updateMany({ where: { id }, data: { accepted: true, recheckId: recheck?.id } });
    await audit(tx, { actor: 'operator', action: 'file.imported', detail });
    return recheck?.id;
  });
}

async function storeDoubts(
  t: Transition,
  rows: readonly (Candidate & DoubtedRow)[],
  recheckId: number,
): Promise<void> {
  const claims = table('c', distinct(rows), {
    ...NUMBER_COLUMNS,
    claim: ['text', ({ claim }) => claim],
    finder: ['text', ({ finder }) => finder],
    found_at: ['text', ({ date }) => (date === undefined ? null : new Date(date).toISOString())],
  });
  const everyClaim = table('c', rows, {
    ...NUMBER_COLUMNS,
    claim: ['text', ({ claim }) => claim],
  });
  await t.tx.$executeRaw`
    WITH written AS (
      INSERT INTO doubts AS d (k, n, form, recheck_id, claim, finder, found_at)
      SELECT k, n, form, ${recheckId}, claim, finder, found_at::timestamptz FROM ${claims}
      ON CONFLICT (k, n, form) DO UPDATE
        SET finder = coalesce(EXCLUDED.finder, d.finder), found_at = coalesce(EXCLUDED.found_at, d.found_at)
      RETURNING xmax = 0 AS fresh
    )
    UPDATE rechecks SET total = total + (SELECT count(*) FROM written WHERE fresh) WHERE id = ${recheckId}`;
  // A doubt holds the first claim on its number. Any other is kept beside it, under its own file.
  await t.tx.$executeRaw`
    WITH written AS (
      INSERT INTO claims (k, n, form, recheck_id, claim)
      SELECT k, n, form, ${recheckId}, c.claim FROM ${everyClaim} JOIN doubts d USING (k, n, form)
      WHERE (d.recheck_id, d.claim) IS DISTINCT FROM (${recheckId}::int, c.claim)
      ON CONFLICT DO NOTHING RETURNING k
    )
    UPDATE rechecks SET total = total + (SELECT count(*) FROM written) WHERE id = ${recheckId}`;
  await reopenDoubtedSearches(t);
}

/** Stores the next batch of an accepted import, and returns whether there may be more. */
export function storeImport(grid: Grid, id: number): Promise<boolean> {
  return transactAlone(grid, async (t) => {
    const { tx } = t;
    const batch = await tx.importBatch.findFirst({
      where: { importId: id, import: { accepted: true } },
      orderBy: { number: 'asc' },
      include: { import: true },
    });
    if (batch === null) {
      await tx.import.deleteMany({ where: { id, accepted: true } });
      return false;
    }
    const rows = (JSON.parse(batch.rows) as StagedRow[]).map((row) => ({ ...row, ...candidateOfJson(row) }));
    const facts = rows.flatMap((row) =>
      'evidence' in row ? [{ ...row, value: row.value === null ? null : BigInt(row.value) }] : [],
    );
    const doubts = rows.flatMap((row) => ('claim' in row ? [row] : []));
    await writeFacts(tx, distinct(facts));
    if (batch.import.recheckId !== null && doubts.length > 0)
      await storeDoubts(t, doubts, batch.import.recheckId);
    await tx.importBatch.deleteMany({ where: { importId: id, number: batch.number } });
    return true;
  });
}

/** Goes on with an import whose coordinator died, or sweeps it away. Returns whether there may be more to do. */
export async function continueImports(grid: Grid): Promise<boolean> {
  const left = await grid.db.import.findFirst({
    where: { OR: [{ accepted: true }, { heardTick: { lt: grid.clock.now() - ABANDONED_MS } }] },
    orderBy: { id: 'asc' },
  });
  if (left !== null) await (left.accepted ? storeImport(grid, left.id) : abandonImport(grid, left.id));
  return left !== null;
}
