import type { Grid } from '../../core/context.js';
import { sumOf } from '../../core/lists.js';
import { cutHuntJobs } from '../../ledger/hunts/cut.js';
import { cutDoubtJobs, cutJobs } from '../../ledger/jobs/cut.js';
import { readStock } from '../../ledger/jobs/offers.js';
import { CAN_BE_CUT, nextWaitingRegion } from '../../ledger/rows/region.js';
import { HAS_STRETCH_TO_CUT, ofNextList } from '../../ledger/rows/stretch.js';
import { type Census, type Contender, nextTurn, strengthOf } from '../../policy/shares.js';
import type { Strength } from '../../policy/sieve-plan.js';
import { jobSecondsFor, longestJobWithin, windowFor } from '../../policy/sizing.js';

interface Running extends Contender {
  readonly priority: number;
  readonly isHunt: boolean;
  readonly deadlineSeconds: number | null;
}

/** A search that wants its next region, and the part of the grid for which to cut it. */
export interface Wish {
  readonly searchId: number;
  readonly strength: Strength;
  /** A hunt wants its next list. */
  readonly isHunt?: boolean;
}

/** With the least served first. */
function readRunning({ db, clock }: Grid): Promise<Running[]> {
  return db.$queryRaw`
    SELECT id, priority, size_class AS "sizeClass", deadline_seconds AS "deadlineSeconds", hunt IS NOT NULL AS "isHunt",
      EXISTS (SELECT FROM regions r WHERE r.search_id = s.id AND ${CAN_BE_CUT}) OR ${HAS_STRETCH_TO_CUT} AS "canCut",
      ${nextWaitingRegion(clock.now())} IS NOT NULL OR (${ofNextList('claim_tick')} < ${clock.now()}) IS TRUE AS "canOpen",
      (COALESCE(${ofNextList('claim_tick')}, (SELECT claim_tick FROM regions WHERE search_id = s.id AND stage = 'waiting'
        ORDER BY n_from, k_from LIMIT 1)) >= ${clock.now()}) IS TRUE AS "isOpening"
    FROM searches s WHERE state = 'running' ORDER BY served, id`;
}

async function hasLooseDoubts({ db }: Grid): Promise<boolean> {
  return (await db.$queryRaw<unknown[]>`SELECT n FROM doubts WHERE job_id IS NULL LIMIT 1`).length > 0;
}

/** Cuts jobs for the search whose turn it is, and asks for the regions that others lack. Returns whether it got on. */
export async function takeTurn(grid: Grid, census: Census, ask: (wishes: Wish[]) => void): Promise<boolean> {
  const [searches, stock, isDoubting] = await Promise.all([
    readRunning(grid),
    readStock(grid),
    hasLooseDoubts(grid),
  ]);
  const seconds = jobSecondsFor(census.threads, grid.settings.jobSeconds);
  const { cut, open } = nextTurn(searches, stock, census);
  const priorities = sumOf(searches, ({ priority, canCut, canOpen }) => (canCut || canOpen ? priority : 0));
  const strengthFor = ({ priority }: Running): Strength => strengthOf(priority, priorities, census);
  ask(open.map((search) => ({ searchId: search.id, strength: strengthFor(search), isHunt: search.isHunt })));

  const doubtRoom =
    windowFor(census.threads) - sumOf(stock, ({ searchId, count }) => (searchId === null ? count : 0));
  const hasDoubted = isDoubting && doubtRoom > 0 && (await cutDoubtJobs(grid, seconds, doubtRoom));
  if (cut === undefined) return hasDoubted;
  const { search, most } = cut;
  const fitting = Math.min(seconds, longestJobWithin(search.deadlineSeconds));
  if (search.isHunt) await cutHuntJobs(grid, search.id, fitting, most);
  else await cutJobs(grid, search.id, fitting, most, strengthFor(search));
  return true;
}
