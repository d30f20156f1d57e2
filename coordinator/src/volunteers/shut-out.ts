import type { VolunteerState } from '../generated/client.js';
import { Prisma } from '../generated/client.js';
import { audit, type Deed, nameOf } from '../grid/audit.js';
import type { Grid } from '../grid/context.js';
import { NotFoundError } from '../grid/errors.js';
import { endLeases, requeueAbandoned } from '../leases/end.js';
import { doubtFacts, SLOW_TRANSACTION } from '../rechecks/doubt.js';
import { lockAllSearches } from '../searches/lock.js';

/**
 * Closes a volunteer's token, gives its jobs to others, and sends all that rests on its word alone to be
 * done again. Returns the count of those results.
 */
export async function shutOut(
  grid: Grid,
  volunteerId: number,
  state: Exclude<VolunteerState, 'active'>,
  { actor, detail }: Pick<Deed, 'actor' | 'detail'>,
): Promise<number> {
  const { doubted, line } = await grid.db.$transaction(async (tx) => {
    // With the searches locked, no verifier is between trusting this volunteer and writing the fact.
    await lockAllSearches(tx);
    const volunteer = await tx.volunteer.findUnique({
      where: { id: volunteerId },
      include: { workers: { select: { id: true } } },
    });
    if (volunteer === null)
      throw new NotFoundError(
        `There is no volunteer ${volunteerId}. \`prothgrid admin workers\` lists them.`,
      );
    await tx.volunteer.updateMany({ where: { id: volunteerId }, data: { state, trusted: false } });
    await tx.submission.deleteMany({ where: { workerId: { in: volunteer.workers.map(({ id }) => id) } } });
    await endLeases(tx, { volunteerId });
    await requeueAbandoned(tx);
    const onItsWord = Prisma.sql`evidence = 'trusted' AND worker_id IN (SELECT id FROM workers WHERE volunteer_id = ${volunteerId})`;
    const total = volunteer.trusted
      ? (await doubtFacts(tx, onItsWord, `${nameOf(volunteer)} was ${state}`)).total
      : 0;
    const text =
      `${nameOf(volunteer)} is ${state}. ${detail}${total > 0 ? ` ${total} results will be done again.` : ''}`.trim();
    await audit(tx, { actor, action: `volunteer.${state}`, volunteerId, detail: text });
    return { doubted: total, line: text };
  }, SLOW_TRANSACTION);
  grid.log.warn(line);
  for (const hint of ['presence', 'plan', 'dispatch'] as const) grid.hints.emit(hint);
  return doubted;
}
