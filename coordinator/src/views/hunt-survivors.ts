import { InputError } from '@prothgrid/shared/errors';
import type { Grid } from '../core/context.js';
import { ConflictError } from '../core/errors.js';
import { lesser } from '../core/lists.js';
import type { Search } from '../generated/client.js';
import { listedKsOf, LOWEST_STRETCH } from '../ledger/rows/stretch.js';

const HEADERS = { twins: 'ABC $a*2^$b+1 & $a*2^$b-1', germain: 'ABC $a*2^$b-1 & $a*2^($b+1)-1' };

/** The pairs that wait for a test, as an ABC file. It fails, and does not end short, if the lists move on meanwhile. */
export async function exportPairs({ db }: Grid, search: Search): Promise<() => AsyncIterable<string>> {
  const { id: searchId, hunt } = search;
  if (hunt === null || hunt === 'divisors')
    throw new InputError(`Search ${searchId} hunts divisors, and keeps no survivors.`);
  const lists = await db.stretch.findMany({
    where: { searchId, stage: { in: ['sieving', 'ready'] } },
    orderBy: LOWEST_STRETCH,
    select: { id: true, depth: true },
  });
  if (lists.length === 0)
    throw new ConflictError(`No pair of search ${searchId} is sieved and waits for its test.`);
  const depth = lists.map((list) => list.depth).reduce(lesser);
  return async function* () {
    yield `${HEADERS[hunt]} // Sieved to ${depth}\n`;
    for (const { id } of lists) {
      const row = await db.stretch.findUnique({ where: { id } });
      if (!row?.list) throw new ConflictError(`Search ${searchId} has moved on. Pause it, and ask again.`);
      for (const ks of listedKsOf(search, row)) yield ks.map((k) => `${k} ${row.nFrom}\n`).join('');
    }
  };
}
