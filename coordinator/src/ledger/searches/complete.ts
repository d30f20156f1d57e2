import type { Grid } from '../../core/context.js';
import { Prisma } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { countedIn, sameCount } from '../account/counters.js';
import { AWAITS_STUDY, readFindRules } from '../facts/rules.js';
import { audit } from '../rows/audit.js';
import { type Bounds, IS_UNFINISHED, rangeOf } from '../rows/region.js';
import { findSearch, mayHoldDoubts } from '../rows/search.js';
import { HAS_OPEN_STRETCH } from '../rows/stretch.js';
import { transactAlone, type Transition } from '../transition.js';

/** The running searches that have no work left: no region or stretch, no prime that awaits its study, no number in doubt. */
async function findFinished(tx: Tx, among = Prisma.sql`TRUE`): Promise<number[]> {
  const awaited = AWAITS_STUDY[(await readFindRules(tx)).study];
  const searches = await tx.$queryRaw<(Bounds & { id: number })[]>`
    SELECT id, form AS "formCode", ks, n_from AS "nFrom", n_to AS "nTo" FROM searches s
    WHERE state = 'running' AND ${among} AND CASE
      WHEN EXISTS (SELECT FROM regions r WHERE r.search_id = s.id AND ${IS_UNFINISHED}) OR ${HAS_OPEN_STRETCH} THEN false
      ELSE NOT EXISTS (SELECT FROM primes p JOIN search_primes ON prime_id = p.id WHERE search_id = s.id AND ${awaited}) END
    ORDER BY id`;
  const finished: number[] = [];
  for (const search of searches) if (!(await mayHoldDoubts(tx, rangeOf(search)))) finished.push(search.id);
  return finished;
}

/** The regions and the counters are kept apart, so each checks the other. */
async function complete(t: Transition, id: number): Promise<void> {
  const { tx } = t;
  const search = await findSearch(tx, id);
  t.wake('ended');
  if (sameCount(search, countedIn(search), search.candidates)) {
    await tx.search.updateMany({ where: { id }, data: { state: 'complete', completedAt: new Date() } });
    t.lines.push(['info', `Search ${id} is complete.`]);
    return;
  }
  const detail = `Search ${id} has no work left, but its counts do not add up. Add it again; its verdicts will be reused.`;
  await tx.search.updateMany({ where: { id }, data: { state: 'paused' } });
  await audit(tx, { actor: 'grid', action: 'search.miscounted', searchId: id, detail });
  t.lines.push(['error', detail]);
}

/** Calls each running search complete in which every candidate has a checked verdict, and every prime is studied. */
export async function completeSearches(grid: Grid): Promise<void> {
  // The first look takes no lock, and mostly finds nothing.
  const likely = await findFinished(grid.db);
  if (likely.length === 0) return;
  await transactAlone(grid, async (t) => {
    for (const id of await findFinished(t.tx, Prisma.sql`id IN (${Prisma.join(likely)})`))
      await complete(t, id);
  });
}
