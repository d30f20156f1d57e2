import { InputError } from '@prothgrid/shared/errors';
import { ksOf } from '@prothgrid/shared/hunts';
import type { Grid } from '../core/context.js';
import { ConflictError } from '../core/errors.js';
import { lesser } from '../core/lists.js';
import type { Search } from '../generated/client.js';
import { readyKsOf } from '../ledger/hunts/ready.js';
import { lineOfList, listOf, LOWEST_STRETCH } from '../ledger/rows/stretch.js';

const HEADERS = { twins: 'ABC $a*2^$b+1 & $a*2^$b-1', germain: 'ABC $a*2^$b-1 & $a*2^($b+1)-1' };
const ROWS_IN_A_CHUNK = 8192;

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
      const ks = row.stage === 'ready' ? readyKsOf(row) : ksOf(lineOfList(search, row), listOf(search, row));
      for (let at = 0; at < ks.length; at += ROWS_IN_A_CHUNK)
        yield Array.from(ks.subarray(at, at + ROWS_IN_A_CHUNK), (k) => `${k} ${row.nFrom}\n`).join('');
    }
  };
}
