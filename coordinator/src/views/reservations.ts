import type { BlockFormat, OwnStanding, Page, Reservation } from '@prothgrid/shared/api';
import { present } from '@prothgrid/shared/errors';
import { writeCandidates } from '@prothgrid/shared/formats';
import { formJson } from '@prothgrid/shared/numbers';
import { addCell, emptyBitmap, SMALL_SIEVE_LIMIT } from '@prothgrid/shared/regions';
import type { Grid } from '../core/context.js';
import { ConflictError } from '../core/errors.js';
import { formedOf } from '../core/forms.js';
import { greater } from '../core/lists.js';
import type { Prisma, Volunteer } from '../generated/client.js';
import { Cells } from '../ledger/account/cells.js';
import { candidatesOf, PACKED } from '../ledger/rows/job.js';
import { rangeOf, WITHOUT_BITMAPS } from '../ledger/rows/region.js';
import { listClaims } from './finds.js';
import { hiddenWorkFor, type Viewer } from './holds.js';
import { newestFirst, pageById, type PageQuery } from './paging.js';

/** Whether a result has been verified is not shown: one that took long would tell of a held prime. */
const UNANSWERED = { results: { none: {} } } satisfies Prisma.JobWhereInput;
const STATES = {
  given_back: 'given-back',
  taken_back: 'taken-back',
  expired: 'expired',
  done: 'done',
} as const;
const MINUTE_MS = 60_000;

async function readReservations(
  { db, clock }: Grid,
  query: Pick<Prisma.ReservationFindManyArgs, 'where' | 'orderBy' | 'take'>,
): Promise<Reservation[]> {
  const rows = await db.reservation.findMany({
    ...query,
    include: {
      volunteer: { select: { name: true } },
      search: { select: { formCode: true } },
      _count: { select: { jobs: { where: UNANSWERED } } },
    },
  });
  return rows.map(
    ({ id, searchId, volunteerId, volunteer, state, ks, nFrom, nTo, tests, imported, seconds, ...row }) => {
      const isHeld = state === 'open' && row._count.jobs > 0;
      // To the minute, since the grid's clock moves in steps.
      const due = MINUTE_MS * Math.floor((Date.now() + row.dueTick - clock.now()) / MINUTE_MS);
      return {
        id,
        searchId,
        volunteerId,
        name: volunteer.name,
        state: isHeld ? 'open' : STATES[state === 'open' ? 'done' : state],
        ...formJson(formedOf(row.search)),
        k: ks || undefined,
        nFrom,
        nTo,
        tests,
        left: isHeld ? row._count.jobs : row.returned,
        imported,
        seconds,
        createdAt: row.createdAt.toISOString(),
        dueAt: isHeld ? new Date(due).toISOString() : undefined,
      };
    },
  );
}

export async function listReservations(
  grid: Grid,
  query: PageQuery & { open?: boolean; search?: number; volunteer?: number },
  viewer: Viewer,
): Promise<Page<Reservation>> {
  const where = {
    searchId: { equals: query.search, notIn: [...(await hiddenWorkFor(grid, viewer)).searchIds] },
    volunteerId: query.volunteer,
    ...(query.open === true && { state: 'open' as const, jobs: { some: UNANSWERED } }),
  };
  return pageById(await readReservations(grid, newestFirst(where, query)), query);
}

export async function describeReservation(grid: Grid, id: number): Promise<Reservation> {
  return present((await readReservations(grid, { where: { id } }))[0]);
}

/** A sieve file of the tests of a block that have no result. */
export async function writeBlock(
  { db }: Grid,
  id: number,
  format: BlockFormat,
): Promise<AsyncIterable<string>> {
  const where = { reservation: { id, state: 'open' as const }, ...UNANSWERED };
  const jobs = await db.job.findMany({ where, select: { regionId: true, ...PACKED } });
  if (jobs[0] === undefined) throw new ConflictError(`Block ${id} has no test left. Take another.`);
  const row = await db.region.findUniqueOrThrow({
    where: { id: present(jobs[0].regionId) },
    omit: WITHOUT_BITMAPS,
  });
  const cells = new Cells(rangeOf(row));
  const members = emptyBitmap(cells.count);
  for (const candidate of jobs.flatMap(candidatesOf)) addCell(members, cells.cellOf(candidate));
  return writeCandidates([{ region: cells.region, members }], {
    format,
    depth: greater(row.depth, SMALL_SIEVE_LIMIT),
  });
}

/** What only a volunteer may know of itself. Its address is not shown even here. */
export async function describeOwnStanding(grid: Grid, { id, name }: Volunteer): Promise<OwnStanding> {
  const claims = (await listClaims(grid)).filter(({ finders }) =>
    finders.some(({ volunteerId }) => volunteerId === id),
  );
  const blocks = await readReservations(grid, {
    where: { volunteerId: id, state: 'open' },
    orderBy: { id: 'desc' },
  });
  return {
    id,
    name,
    hasEmail: (await grid.db.mailbox.count({ where: { volunteerId: id } })) > 0,
    claims,
    blocks: blocks.filter(({ state }) => state === 'open'),
  };
}
