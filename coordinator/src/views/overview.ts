import type { Attention, Overview } from '@prothgrid/shared/api';
import { VERSION } from '@prothgrid/shared/protocol';
import { formatCount, formatDuration } from '@prothgrid/shared/units';
import type { Grid } from '../core/context.js';
import { sumOf } from '../core/lists.js';
import { readActivity } from './activity.js';
import { listClaims } from './finds.js';
import { chosenForms, searchesOfChoice } from './form-choice.js';
import { hiddenWorkFor, type Viewer } from './holds.js';
import { countJobs } from './operations.js';
import { measurePaces, RECHECKS, secondsAt, sumOfPaces } from './pace.js';
import { countHeldPrimes, countPrimes } from './prime-counts.js';
import { listPrimes } from './primes.js';
import { summarise } from './searches.js';
import { countOnline } from './workers.js';

const ACTIVITY_MINUTES = 10;
const LATEST_PRIMES = 10;
const MOST_SEARCHES = 20;
/** Verifiers are behind once this share of the backlog's limit is used, or a result has waited this long. */
const BEHIND_SHARE = 0.5;
const BEHIND_SECONDS = 3600;
/** The grid is about to run out of work when less than this is left. */
const LOW_WORK_SECONDS = 6 * 3600;
/** Disagreements ask for attention for this long. */
const DISAGREEMENT_MS = 7 * 86_400_000;

interface Signs extends Pick<Overview, 'workers' | 'jobs' | 'backlog'> {
  /** Searches that are running, or rechecks under way. */
  readonly hasWork: boolean;
  /** The time that the running searches will keep the workers online busy, if it is known. */
  readonly workSeconds: number | undefined;
  readonly disagreements: number;
  readonly heldPrimes: number;
}

function attentionOf({
  workers,
  jobs,
  backlog,
  hasWork,
  workSeconds,
  disagreements,
  heldPrimes,
}: Signs): Attention[] {
  const notes: Attention[] = [];
  const note = (
    kind: Attention['kind'],
    severity: Attention['severity'],
    message: string,
    count?: number,
  ): void => void notes.push({ kind, severity, message, count });
  if (jobs.failed > 0) {
    note(
      'failed-jobs',
      'error',
      `Jobs set aside after failing: ${formatCount(jobs.failed)}. Their searches cannot complete until they are retried.`,
      jobs.failed,
    );
  }
  if (disagreements > 0) {
    note(
      'disagreements',
      'error',
      `Results that differed when done again, in the last week: ${formatCount(disagreements)}.`,
      disagreements,
    );
  }
  if (backlog.results >= BEHIND_SHARE * backlog.limit || backlog.oldestSeconds > BEHIND_SECONDS) {
    note(
      'verifiers-behind',
      'warning',
      `The verifiers are behind, with a backlog of ${formatCount(backlog.results)}. Start another with "prothgrid verifier".`,
      backlog.results,
    );
  }
  if (hasWork && workers.online === 0) {
    note('no-workers', 'warning', 'There is work, but no worker is online.');
  } else if (!hasWork && workers.online > 0) {
    note('out-of-work', 'warning', 'The workers have nothing to do. Add a search, or extend one.');
  } else if (hasWork && workSeconds !== undefined && workSeconds >= 1 && workSeconds < LOW_WORK_SECONDS) {
    note(
      'out-of-work',
      'info',
      `The running searches hold about ${formatDuration(workSeconds)} more of work.`,
    );
  }
  if (heldPrimes > 0)
    note(
      'held-primes',
      'info',
      `Primes held back for their finders: ${formatCount(heldPrimes)}.`,
      heldPrimes,
    );
  return notes;
}

async function readBacklog({ db, clock, settings }: Grid): Promise<Overview['backlog']> {
  const { _count: results, _min: oldest } = await db.result.aggregate({
    _count: true,
    _min: { createdTick: true },
  });
  const oldestSeconds = Math.max(0, clock.now() - (oldest.createdTick ?? Infinity)) / 1000;
  return { results, limit: settings.backlogLimit, oldestSeconds };
}

export async function readOverview(grid: Grid, viewer: Viewer, form?: 'all'): Promise<Overview> {
  const { db, settings } = grid;
  const forms = chosenForms(form);
  const chosen = searchesOfChoice(forms);
  const hiddenIds = [...(await hiddenWorkFor(grid, viewer)).searchIds];
  // A search whose progress is hidden shows as running after it is complete.
  const isRunning = {
    OR: [{ state: 'running' as const }, { state: 'complete' as const, id: { in: hiddenIds } }],
  };
  const isOpen = { OR: [isRunning, { state: 'paused' as const }] };
  const newest = { orderBy: { id: 'desc' }, take: MOST_SEARCHES } as const;
  const [
    running,
    open,
    ended,
    doubt,
    workers,
    jobs,
    backlog,
    activity,
    primes,
    latest,
    disagreements,
    heldPrimes,
  ] = await Promise.all([
    db.search.findMany({ where: isRunning, select: { id: true, createdAt: true } }),
    db.search.findMany({ where: { ...isOpen, ...chosen }, ...newest }),
    db.search.findMany({ where: { NOT: isOpen, ...chosen }, ...newest }),
    db.doubt.findFirst({
      select: { recheck: { select: { createdAt: true } } },
      orderBy: { recheckId: 'asc' },
    }),
    countOnline(grid),
    countJobs(grid, { OR: [{ searchId: null }, { searchId: { notIn: hiddenIds } }, { state: 'failed' }] }),
    readBacklog(grid),
    readActivity(grid, ACTIVITY_MINUTES, hiddenIds),
    countPrimes(grid, viewer, forms),
    listPrimes(grid, { form, sort: 'date', order: 'desc', limit: LATEST_PRIMES }, viewer),
    db.disagreement.count({ where: { at: { gt: new Date(Date.now() - DISAGREEMENT_MS) } } }),
    viewer === 'operator' ? countHeldPrimes(grid) : 0,
  ]);
  const rechecks = doubt === null ? [] : [{ id: RECHECKS, createdAt: doubt.recheck.createdAt }];
  const paces = await measurePaces(grid, [
    ...running.filter(({ id }) => !hiddenIds.includes(id)),
    ...rechecks,
  ]);
  const searches = await summarise(grid, [...open, ...ended].slice(0, MOST_SEARCHES), viewer, paces);
  const finished = new Set(searches.filter(({ state }) => state === 'complete').map(({ id }) => id));
  const atWork = running.filter(({ id }) => !finished.has(id));
  const pace = sumOfPaces(new Map([...paces].filter(([id]) => !finished.has(id))));
  const measured = searches.filter(({ state, progressHidden }) => state === 'running' && !progressHidden);
  // Unless all the work is among the searches shown, how long it lasts is not known here.
  const secondsLeft =
    measured.length === atWork.length && doubt === null
      ? secondsAt(
          pace,
          sumOf(measured, ({ processorSecondsLeft }) => processorSecondsLeft),
        )
      : undefined;
  const hasWork = atWork.length > 0 || doubt !== null;
  return {
    version: VERSION,
    publicUrl: settings.publicUrl,
    testsPerSecond: pace.testsPerSecond,
    secondsLeft,
    activity,
    workers,
    jobs,
    backlog,
    primes,
    claims: viewer === 'operator' ? await listClaims(grid) : undefined,
    latestPrimes: latest.items,
    searches,
    attention: attentionOf({
      workers,
      jobs,
      backlog,
      hasWork,
      workSeconds: secondsLeft,
      disagreements,
      heldPrimes,
    }),
  };
}
