import type { Estimate } from '@prothgrid/shared/api';
import type { Hunt } from '@prothgrid/shared/hunts';
import type { Candidate } from '@prothgrid/shared/numbers';
import { chainOf, residueBytes, takesProof } from '@prothgrid/shared/proofs';
import { formatBytes, formatDuration, SECONDS_IN } from '@prothgrid/shared/units';
import type { Grid } from '../core/context.js';
import { basesOf, checkOrder, countSelection, type SearchOrder } from '../ledger/searches/order.js';
import { Forecaster, type Subject } from '../policy/forecast.js';
import { OVERHEAD_SECONDS } from '../policy/shares.js';
import { middleOf } from '../policy/sieve-plan.js';
import { testSeconds } from '../policy/sizing.js';
import { splitRange } from '../policy/split.js';
import { forecastRange } from './hunt-outlook.js';
import { forecastSievePlan } from './sieve-plan.js';
import { countOnline } from './workers.js';

/** Rows with their indexes: a fact, a prime with its certificate, the place of a kept proof, and a job of a hunt. */
const BYTES = { fact: 100, prime: 1000, proof: 200, stretch: 200 };
const CENTURY = 100 * SECONDS_IN.year;
/** What a database on another machine is taken to have room for, unless the operator says. */
const UNKNOWN_ROOM = 1e12;

function subjectOfOrder(order: SearchOrder, speed: number): Subject {
  const { selection, sieveTo, sieveOnly } = order;
  const sieved = selection.source === 'range' ? 0n : selection.claimedDepth;
  return {
    range: selection.range,
    list: selection.source === 'list' ? { candidates: countSelection(selection), depth: sieved } : undefined,
    sieved,
    sieveTo: sieveTo === 'auto' ? undefined : (sieveTo ?? (sieved || undefined)),
    sieveOnly,
    speed: speed || 1,
  };
}

async function warnOfDisk({ storage, settings }: Grid, database: number, proofs: number): Promise<string[]> {
  const bytes = database + (storage.hasBucket ? 0 : proofs);
  const room = Math.min(settings.diskBytes, (await storage.database.freeBytes?.()) ?? Infinity);
  if (room === Infinity) {
    const unknown = `It would store about ${formatBytes(bytes)}, and the database's room is not known. PROTHGRID_DISK_BYTES states it.`;
    return bytes > UNKNOWN_ROOM ? [unknown] : [];
  }
  return bytes > room
    ? [`It would store about ${formatBytes(bytes)}, and the database has room for ${formatBytes(room)}.`]
    : [];
}

function chainBytesOf(candidate: Candidate, handoverSeconds: number): number {
  const isLong = takesProof(candidate) && testSeconds(candidate) > handoverSeconds;
  return isLong ? (chainOf(candidate).pieces - 1) * residueBytes(candidate) : 0;
}

function warnOfTime(processorSeconds: number, seconds: number | undefined): string[] {
  if ((seconds ?? processorSeconds) < CENTURY) return [];
  const on = seconds === undefined ? 'on one thread, and no worker is online' : 'with the workers now online';
  return [`It would take about ${formatDuration(seconds ?? processorSeconds)} ${on}.`];
}

async function estimateHunt(grid: Grid, hunt: Hunt, order: SearchOrder): Promise<Estimate> {
  const { selection, sieveTo, proofs = false, sieveOnly = false } = order;
  const { speed } = await countOnline(grid);
  const subject = {
    hunt,
    bases: basesOf(order),
    sieveTo: typeof sieveTo === 'bigint' ? sieveTo : null,
    speed: speed || 1,
  };
  const forecast = forecastRange(subject, selection.range);
  const tested = sieveOnly ? 0 : 1;
  const ofHits = forecast.hits * OVERHEAD_SECONDS.prime;
  const processorSeconds = forecast.sieveSeconds + tested * (forecast.testSeconds + ofHits);
  const seconds = speed > 0 ? processorSeconds / speed : undefined;
  const checked = hunt === 'divisors' ? Math.min(1, grid.settings.sampleRate) : 1;
  const proofBytes = Math.round(tested * forecast.proofBytes);
  const proofDiskBytes = proofs ? proofBytes : 0;
  const stretches = Math.min(forecast.tests, processorSeconds / grid.settings.jobSeconds);
  const databaseBytes = Math.round(
    tested * (forecast.facts * BYTES.fact + forecast.hits * BYTES.prime) + stretches * BYTES.stretch,
  );
  return {
    candidates: countSelection(selection),
    tests: Math.round(forecast.tests),
    processorSeconds,
    seconds,
    sieveSeconds: forecast.sieveSeconds,
    sieveTarget: `${forecast.depth}`,
    verifierSeconds: forecast.ownSieveSeconds + tested * (checked * forecast.checkSeconds + ofHits),
    expectedPrimes: forecast.hits,
    proofUploadBytes: proofBytes,
    milestoneDiskBytes: 0,
    proofDiskBytes,
    databaseBytes,
    warnings: [
      ...warnOfTime(processorSeconds, seconds),
      ...(await warnOfDisk(grid, databaseBytes, proofDiskBytes)),
    ],
  };
}

/** What a search would take and find, with no allowance for verdicts that the grid has already. */
export async function estimateSearch(grid: Grid, order: SearchOrder): Promise<Estimate> {
  checkOrder(order);
  if (order.hunt !== undefined) return estimateHunt(grid, order.hunt, order);
  const { selection, proofs = false, firstPrime = false, sieveOnly = false } = order;
  const { range } = selection;
  const { speed, threads } = await countOnline(grid);
  const subject = subjectOfOrder(order, speed);
  const forecast = new Forecaster(subject).of(range, firstPrime ? range.nFrom : undefined);
  const sievePlan = forecastSievePlan(subject, range.nFrom, speed);
  const tested = sieveOnly ? 0 : 1;
  const processorSeconds =
    forecast.sieveSeconds + tested * (forecast.seconds + forecast.primes * OVERHEAD_SECONDS.prime);
  const seconds = speed > 0 ? processorSeconds / speed : undefined;
  const proofBytes = Math.round(tested * forecast.proofBytes);
  const proofDiskBytes = proofs ? proofBytes : 0;
  const chainBytes =
    tested *
    chainBytesOf(
      middleOf(splitRange({ ...range, nFrom: Math.ceil((range.nFrom + range.nTo) / 2) }, false).head),
      grid.settings.handoverSeconds,
    );
  // A test that is under way is half done, on average.
  const milestoneDiskBytes = Math.round((Math.min(Math.max(1, threads), forecast.tests) * chainBytes) / 2);
  const ofTests = forecast.tests * (BYTES.fact + (proofs ? BYTES.proof : 0)) + forecast.primes * BYTES.prime;
  const databaseBytes = Math.round((forecast.facts - forecast.tests) * BYTES.fact + tested * ofTests);
  return {
    candidates: countSelection(selection),
    tests: Math.round(forecast.tests),
    processorSeconds,
    seconds,
    sieveSeconds: forecast.sieveSeconds,
    sieveTarget: sievePlan.target,
    sievePlan,
    verifierSeconds: tested * forecast.verifierSeconds,
    expectedPrimes: forecast.primes,
    proofUploadBytes: proofBytes + Math.round(forecast.tests * chainBytes),
    milestoneDiskBytes,
    proofDiskBytes,
    databaseBytes,
    warnings: [
      ...warnOfTime(processorSeconds, seconds),
      ...(await warnOfDisk(grid, databaseBytes, proofDiskBytes + milestoneDiskBytes)),
    ],
  };
}
