import type { NewReservation } from '@prothgrid/shared/api';
import { InputError, present } from '@prothgrid/shared/errors';
import { formatKs, kSetOfValues } from '@prothgrid/shared/regions';
import { formatDuration, plural } from '@prothgrid/shared/units';
import type { Grid } from '../../core/context.js';
import { ConflictError } from '../../core/errors.js';
import { baseOfRow } from '../../core/forms.js';
import { sumOf } from '../../core/lists.js';
import type { Reservation, Search } from '../../generated/client.js';
import { Batch, batchLength } from '../../policy/sizing.js';
import { reservableTests } from '../../policy/terms.js';
import type { Tx } from '../../storage/index.js';
import { Account } from '../account/account.js';
import { withdrawJobs } from '../account/withdraw.js';
import { cutTestJobs } from '../jobs/cut-tests.js';
import { audit, nameOf } from '../rows/audit.js';
import { candidatesOf, insertJobs, type NewJob, type Packed, testJobOf } from '../rows/job.js';
import { findSearch } from '../rows/search.js';
import { placeIn } from '../rows/stops.js';
import { transact, type Transition } from '../transition.js';

/** Jobs cut to this many seconds are as small as they come. */
const LEAST_SECONDS = 1e-9;

function termOf({ id, state, reserveSeconds }: Search, wanted: number | undefined): number {
  if (reserveSeconds === null)
    throw new ConflictError(`Search ${id} allows no reservations. Choose another, or ask its operator.`);
  if (state !== 'running') throw new ConflictError(`Search ${id} is ${state}, so it gives out no block.`);
  if ((wanted ?? 0) > reserveSeconds)
    throw new InputError(
      `Search ${id} lends a block for at most ${formatDuration(reserveSeconds)}. Ask for less.`,
    );
  return wanted ?? reserveSeconds;
}

/**
 * The lowest region with tests that no worker has. What has come back from other blocks is lent first, so that taking
 * and returning piles up no jobs. If that leaves too few, the other queued jobs give theirs up too.
 */
async function lockRegion(t: Transition, searchId: number, tests: number): Promise<Account | undefined> {
  const [next] = await t.tx.$queryRaw<{ id: number }[]>`
    SELECT r.id FROM regions r JOIN searches s ON s.id = r.search_id
    WHERE s.id = ${searchId} AND r.stage = 'testing' AND NOT s.sieve_only
      AND (r.ready > 0
        OR EXISTS (SELECT FROM jobs WHERE region_id = r.id AND kind = 'test' AND state = 'queued' AND reached = 0))
    ORDER BY r.n_from, r.k_from LIMIT 1 FOR NO KEY UPDATE OF r`;
  if (next === undefined) return undefined;
  const account = await Account.read(t, next.id);
  await withdrawJobs(t, account, () => () => 'ready', {
    ...(account.region.ready >= tests && { reservationId: { not: null } }),
    state: 'queued',
    reached: 0,
    leases: { none: { state: 'silent' } },
  });
  await account.save();
  return Account.read(t, next.id);
}

/** Up to `most` jobs of one test each, so that results may come back in any order and at any time. */
async function cutSingly(t: Transition, account: Account, most: number): Promise<(NewJob & Packed)[]> {
  const { cells, region } = account;
  if (region.ready === 0) return [];
  const batches = Math.ceil(most / batchLength(cells.candidateAt(region.cursor), LEAST_SECONDS));
  const cut = await cutTestJobs(t.tx, account, {
    seconds: LEAST_SECONDS,
    most: batches,
    handoverSeconds: Infinity,
  });
  await insertJobs(
    t,
    cut.filter(({ waitsFor }) => waitsFor !== undefined),
  );
  const candidates = cut.flatMap(({ waitsFor, candidates, formCode }) =>
    waitsFor === undefined ? candidatesOf({ candidates: present(candidates), formCode }) : [],
  );
  for (const spare of candidates.splice(most)) account.move(cells.cellOf(spare), ['out'], 'ready');
  return candidates.map((candidate) => {
    const [batch, row] = [new Batch(LEAST_SECONDS), cells.rowOf(cells.cellOf(candidate))];
    batch.add(candidate);
    const place = { searchId: region.searchId, regionId: region.id, nFrom: row, nTo: row };
    return { ...testJobOf(batch), ...place, proofs: account.search.proofs };
  });
}

/** Results with no proof count until the grid has tested them, or a stranger could put a whole search in doubt. */
async function countHeld(tx: Tx, volunteerId: number): Promise<number> {
  const recheck = { criteria: { path: ['volunteerId'], equals: volunteerId } };
  return (
    (await tx.job.count({ where: { reservation: { volunteerId, state: 'open' } } })) +
    (await tx.doubt.count({ where: { regionId: { not: null }, recheck } }))
  );
}

/** Lends a volunteer the next tests of a search. It may get fewer than it asks for. */
export function reserveBlock(grid: Grid, volunteerId: number, order: NewReservation): Promise<Reservation> {
  const { search: searchId, tests, dueSeconds } = order;
  return transact(grid, async (t) => {
    const { tx } = t;
    const seconds = termOf(await findSearch(tx, searchId), dueSeconds);
    const account = await lockRegion(t, searchId, tests);
    await tx.$executeRaw`SELECT FROM volunteers WHERE id = ${volunteerId} FOR NO KEY UPDATE`;
    const volunteer = await tx.volunteer.findUniqueOrThrow({ where: { id: volunteerId } });
    if (volunteer.state !== 'active') throw new ConflictError(`${nameOf(volunteer)} is ${volunteer.state}.`);
    const held = await countHeld(tx, volunteerId);
    const room = reservableTests(volunteer, grid.settings.maxReserved) - held;
    if (room <= 0)
      throw new ConflictError(
        `You hold ${plural(held, 'test')}, and may hold no more until their results are verified, or you give a block back.`,
      );
    const jobs = account === undefined ? [] : await cutSingly(t, account, Math.min(tests, room));
    if (account === undefined || jobs.length === 0)
      throw new ConflictError(
        `Search ${searchId} has no test to give out just now: it is still being sieved, or others hold what is left. Try again later.`,
      );

    const ks = jobs.flatMap(candidatesOf).map((candidate) => placeIn(account.search, candidate).k);
    const reservation = await tx.reservation.create({
      data: {
        searchId,
        volunteerId,
        ks: account.search.family === 'cullen' ? '' : formatKs(kSetOfValues(ks, baseOfRow(account.search))),
        nFrom: present(jobs[0]).nFrom,
        nTo: present(jobs.at(-1)).nTo,
        tests: jobs.length,
        seconds: sumOf(jobs, (job) => job.seconds),
        dueTick: t.now + 1000 * seconds,
      },
    });
    await insertJobs(
      t,
      jobs.map((job) => ({ ...job, reservationId: reservation.id })),
    );
    await account.save();
    const detail = `${nameOf(volunteer)} holds block ${reservation.id}: ${plural(jobs.length, 'test')}, for ${formatDuration(seconds)}.`;
    await audit(tx, { actor: 'grid', action: 'block.reserved', volunteerId, searchId, detail });
    t.wake('plan');
    return reservation;
  });
}
