import { randomUUID } from 'node:crypto';
import { bitsOf } from '@prothgrid/shared/numbers';
import { greater, lesser } from '../../core/lists.js';
import { breakEvenDepth } from '../../policy/sieve-cost.js';
import {
  depthForHorizon,
  horizonOf,
  LEAST_DEEPENING,
  middleOf,
  sieveJobSeconds,
  type Strength,
} from '../../policy/sieve-plan.js';
import {
  longestJobWithin,
  nextSieveInterval,
  SIEVE_JOB_MEMORY,
  sizeClassOf,
  testSeconds,
} from '../../policy/sizing.js';
import type { Account } from '../account/account.js';
import type { NewJob } from '../rows/job.js';

/** The depth that a region should have, for the grid as it is now. It is never below what has been cut. */
export function aimOf({ region, search, cells }: Account, { speed }: Strength): bigint {
  const { stage, ready, sieveCut, sieveTarget, sieveLimit, sieveRate } = region;
  if (search.sieveTo !== null || search.sieveOnly) return sieveTarget;
  if (sieveLimit <= sieveCut) return sieveCut;
  const seconds = testSeconds(middleOf(cells.region));
  // Its tests wait only for the sieve of a first horizon. The rest goes on beside them.
  const horizon = horizonOf(speed, seconds, stage === 'sieving' ? 0 : search.worked);
  const affordable = lesser(sieveLimit, depthForHorizon(horizon, sieveRate));
  if (stage === 'sieving') return greater(sieveCut, affordable);
  const rates = { survivors: ready, depth: sieveCut, primesPerSecond: sieveRate, testSeconds: seconds };
  const paying = lesser(affordable, breakEvenDepth(rates));
  if (sieveCut < sieveTarget) return greater(sieveCut, lesser(sieveTarget, paying));
  return Number(paying) >= LEAST_DEEPENING * Number(sieveCut) ? paying : sieveCut;
}

/** The next sieve jobs of a region on its way to `target`: up to `most`, of at least about `leastSeconds` each. */
export function cutSieveJobs(
  account: Account,
  target: bigint,
  { leastSeconds, most, threads }: { leastSeconds: number; most: number; threads: number },
): NewJob[] {
  const { id: regionId, searchId, nFrom, nTo, formCode, sieveRate, sievable, ready, out } = account.region;
  const fitting = sieveJobSeconds(target, sieveRate, threads, testSeconds(middleOf(account.cells.region)));
  const jobSeconds = Math.max(
    leastSeconds,
    Math.min(fitting, longestJobWithin(account.search.deadlineSeconds)),
  );
  const bounds = { nFrom, nTo, formCode, bits: bitsOf({ ...account.cells.region, n: nTo }) };
  const jobs: NewJob[] = [];
  let cut = account.region.sieveCut;
  while (cut < target && jobs.length < most) {
    const progress = { cut, target, survivors: sievable || ready + out, primesPerSecond: sieveRate };
    const { from: pFrom, to: pTo, seconds, factors } = nextSieveInterval(progress, jobSeconds);
    const size = { sizeClass: sizeClassOf(seconds), seconds, memory: SIEVE_JOB_MEMORY, count: factors };
    jobs.push({ id: randomUUID(), kind: 'sieve', searchId, regionId, ...bounds, pFrom, pTo, ...size });
    cut = pTo;
  }
  account.set({ sieveCut: cut });
  return jobs;
}
