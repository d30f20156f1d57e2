import type { Prisma } from '../generated/client.js';
import { reopenDoubtedSearches } from '../searches/complete.js';
import type { Tx } from '../storage/index.js';

/** Finding one worker's facts reads them all: an index by worker would cost every fact a third more room. */
export const SLOW_TRANSACTION = { timeout: 3_600_000 };

export interface Ordered {
  /** Null if nothing matched. */
  readonly id: number | null;
  readonly total: number;
}

/** Sends the facts that meet a condition to be found again. The caller has locked all searches. */
export async function doubtFacts(tx: Tx, condition: Prisma.Sql, reason: string): Promise<Ordered> {
  const { id } = await tx.recheck.create({ data: { reason } });
  const total = await tx.$executeRaw`
    INSERT INTO doubts (k, n, recheck_id) SELECT k, n, ${id} FROM facts WHERE ${condition} ON CONFLICT DO NOTHING`;
  if (total === 0) {
    await tx.recheck.delete({ where: { id } });
    return { id: null, total };
  }
  await tx.recheck.update({ where: { id }, data: { total } });
  await reopenDoubtedSearches(tx);
  return { id, total };
}
