import type { AuditEntry, Disagreement, Job, Overview, Page, Recheck } from '@prothgrid/shared/api';
import { candidateJson, formJson } from '@prothgrid/shared/numbers';
import { z } from 'zod';
import type { Grid } from '../core/context.js';
import { NotFoundError } from '../core/errors.js';
import { formedOf } from '../core/forms.js';
import type { Prisma, Recheck as RecheckRow } from '../generated/client.js';
import { chosenForms, rootCodeOfChoice, searchesOfChoice } from './form-choice.js';
import { SHOWN_KIND } from './hunts.js';
import { newestFirst, pageById, type PageQuery, readCursor } from './paging.js';

export async function countJobs({ db }: Grid, where: Prisma.JobWhereInput): Promise<Overview['jobs']> {
  const counts = { queued: 0, out: 0, failed: 0 };
  for (const { state, _count } of await db.job.groupBy({
    by: ['state'],
    where,
    _count: true,
  })) {
    counts[state] = _count;
  }
  return counts;
}

export async function listJobs(
  { db, clock }: Grid,
  query: PageQuery & { state?: Job['state']; search?: number; form?: string },
): Promise<Page<Job>> {
  const forms = query.search !== undefined && query.form === undefined ? 'all' : chosenForms(query.form);
  const rows = await db.job.findMany({
    where: {
      state: query.state,
      searchId: query.search,
      OR:
        forms === 'all'
          ? undefined
          : [{ search: searchesOfChoice(forms) }, { searchId: null, formCode: rootCodeOfChoice(forms) }],
      id: { gt: readCursor(query.cursor, z.uuid()) },
    },
    orderBy: { id: 'asc' },
    take: query.limit + 1,
    omit: { candidates: true },
    include: {
      search: { select: { formCode: true, hunt: true } },
      reservation: { select: { id: true, state: true } },
      leases: { include: { worker: { select: { volunteer: { select: { name: true } } } } } },
    },
  });
  const secondsSince = (tick: number): number => Math.max(0, clock.now() - tick) / 1000;
  const jobs = rows.map(
    ({
      id,
      kind,
      state,
      searchId,
      nFrom,
      nTo,
      count,
      seconds,
      attempts,
      lastError,
      reservation,
      leases,
      waitsFor,
      reached,
      checked,
      ...row
    }) => ({
      id,
      kind: SHOWN_KIND[kind],
      hunt: row.search?.hunt ?? undefined,
      state,
      searchId: searchId ?? undefined,
      ...formJson(formedOf(row.search ?? row)),
      nFrom,
      nTo,
      count,
      seconds,
      attempts,
      lastError: lastError ?? undefined,
      reservationId: reservation?.state === 'open' ? reservation.id : undefined,
      waitsFor: waitsFor ?? undefined,
      milestones: reached > 0 ? { uploaded: reached, checked } : undefined,
      leases: leases.map((lease) => ({
        workerId: lease.workerId,
        volunteerId: lease.volunteerId,
        name: lease.worker.volunteer.name,
        state: lease.state,
        progress: lease.progress,
        heldSeconds: secondsSince(lease.startedTick),
        silentSeconds: secondsSince(lease.heardTick),
      })),
    }),
  );
  return pageById(jobs, query);
}

const RECHECK_COUNTS = { _count: { select: { doubts: true, claims: true, disagreements: true } } } as const;

function recheckOf({
  id,
  reason,
  total,
  createdAt,
  _count,
}: RecheckRow & { _count: { doubts: number; claims: number; disagreements: number } }): Recheck {
  return {
    id,
    reason,
    total,
    remaining: _count.doubts + _count.claims,
    disagreements: _count.disagreements,
    createdAt: createdAt.toISOString(),
  };
}

export async function listRechecks({ db }: Grid, query: PageQuery): Promise<Page<Recheck>> {
  const rows = await db.recheck.findMany({ ...newestFirst({}, query), include: RECHECK_COUNTS });
  return pageById(rows.map(recheckOf), query);
}

export async function describeRecheck({ db }: Grid, id: number): Promise<Recheck> {
  const row = await db.recheck.findUnique({ where: { id }, include: RECHECK_COUNTS });
  if (row === null)
    throw new NotFoundError(`There is no recheck ${id}. "prothgrid admin rechecks" shows them all.`);
  return recheckOf(row);
}

export async function listDisagreements(
  { db }: Grid,
  query: PageQuery & { recheck?: number; form?: string },
): Promise<Page<Disagreement>> {
  const rows = await db.disagreement.findMany(
    newestFirst({ recheckId: query.recheck, formCode: rootCodeOfChoice(chosenForms(query.form)) }, query),
  );
  const items = rows.map(({ formCode, ...row }) => ({
    ...row,
    ...candidateJson({ ...row, ...formedOf({ formCode }) }),
    recheckId: row.recheckId ?? undefined,
    workerId: row.workerId ?? undefined,
    at: row.at.toISOString(),
  }));
  return pageById(items, query);
}

export async function listAudit(
  { db }: Grid,
  query: PageQuery & { volunteer?: number; search?: number },
): Promise<Page<AuditEntry>> {
  const rows = await db.auditEntry.findMany(
    newestFirst({ volunteerId: query.volunteer, searchId: query.search }, query),
  );
  const items = rows.map((row) => ({
    ...row,
    at: row.at.toISOString(),
    volunteerId: row.volunteerId ?? undefined,
    searchId: row.searchId ?? undefined,
  }));
  return pageById(items, query);
}
