import { createHash } from 'node:crypto';
import type { Claim } from '@prothgrid/engine/pool';
import { present } from '@prothgrid/shared/errors';
import { formatCandidate } from '@prothgrid/shared/numbers';
import { chainOf } from '@prothgrid/shared/proofs';
import type { Grid } from '../../core/context.js';
import { decoded, type NumberKey } from '../../core/forms.js';
import { candidateTable } from '../../core/sql.js';
import type { Evidence } from '../../generated/client.js';
import { OVERHEAD_SECONDS } from '../../policy/shares.js';
import { Account } from '../account/account.js';
import { confirmImported } from '../account/confirm.js';
import { withdrawJobs } from '../account/withdraw.js';
import { type DoubtWithClaims, recordDisagreements } from '../facts/compare.js';
import { readFinders } from '../facts/finders.js';
import { type Finding, recordPrimes } from '../facts/primes.js';
import type { KeptProof } from '../facts/read.js';
import type { ProvedPrime } from '../facts/tidings.js';
import { parseRes64 } from '../facts/value.js';
import { keepProofs, type NewFact, writeFacts } from '../facts/write.js';
import { readShares, type Share } from '../milestones/shares.js';
import { candidatesOf } from '../rows/job.js';
import { stopRule } from '../rows/stops.js';
import { transact, type Transition } from '../transition.js';
import type { ClaimedResult } from './claim.js';
import { closeJobs } from './close.js';
import { creditJobs, type Earnings } from './credit.js';

/** A claim that has passed, and what it now rests on. */
export interface Verdict extends Claim, Pick<ProvedPrime, 'inCrowd' | 'study'> {
  readonly evidence: Evidence;
  readonly certificate?: object | undefined;
  /** Where its proof lies in the bundle. */
  readonly offset: number;
}

export interface PassedTests {
  readonly result: ClaimedResult;
  /** One for each candidate of the job, and any that a hunt has added. */
  readonly verdicts: readonly Verdict[];
}

function factsOf({ result: { workerId, buildId }, verdicts }: PassedTests): NewFact[] {
  return verdicts.map(({ candidate, outcome, evidence }) => ({
    ...candidate,
    ...(outcome.kind === 'residue'
      ? { value: parseRes64(outcome.res64), base: outcome.base }
      : { value: null }),
    evidence,
    workerId,
    buildId,
  }));
}

/** A prime's evidence is its certificate, so the proof that earned it its rerun is not kept. */
function proofsOf({ result: { job, bundleKey }, verdicts }: PassedTests): KeptProof[] {
  if (!job.proofs || bundleKey === null) return [];
  return verdicts.flatMap(({ candidate, outcome, proof, offset }) =>
    proof === undefined || outcome.kind === 'prime'
      ? []
      : [
          {
            ...candidate,
            bundleKey,
            offset,
            length: proof.length,
            sha256: createHash('sha256').update(proof).digest(),
          },
        ],
  );
}

type Counted<Passed = PassedTests> = Passed & {
  readonly finderIds: readonly number[];
  readonly shares: readonly Share[];
};

/** As `closeJobs`. Who had a share in a test is read first, since that goes with its job. */
export async function closeTestJobs<Passed extends PassedTests>(
  t: Transition,
  passed: readonly Passed[],
): Promise<Counted<Passed>[]> {
  const withPrimes = passed.filter(({ verdicts }) =>
    verdicts.some(({ evidence }) => evidence === 'certificate'),
  );
  const finders = await readFinders(
    t.tx,
    withPrimes.map(({ result }) => result.id),
  );
  const shares = await readShares(
    t.tx,
    passed.flatMap(({ result }) => (result.inherited > 0 ? [result.id] : [])),
  );
  return (await closeJobs(t, passed)).map((one) => ({
    ...one,
    finderIds: finders.get(one.result.id) ?? [],
    shares: shares.get(one.result.id) ?? [],
  }));
}

function primesOf(
  { result, verdicts, finderIds }: Counted,
  doubts: ReadonlyMap<string, DoubtWithClaims>,
): ProvedPrime[] {
  const volunteer = { id: result.volunteerId, name: result.name };
  return verdicts.flatMap(({ candidate, evidence, certificate, inCrowd, study }) => {
    if (evidence !== 'certificate') return [];
    const doubt = doubts.size === 0 ? undefined : doubts.get(formatCandidate(candidate));
    const imported =
      doubt !== undefined && [doubt, ...doubt.claims].some(({ claim }) => claim === 'prime')
        ? doubt
        : undefined;
    return [
      { ...candidate, certificate: present(certificate), volunteer, finderIds, imported, inCrowd, study },
    ];
  });
}

/** A test that was handed over is paid by the piece. */
function earningsOf({ result, shares }: Counted): Earnings {
  const { job, inherited } = result;
  const piece = inherited === 0 ? 0 : job.seconds / chainOf(present(candidatesOf(job)[0])).pieces;
  const others = shares.map((share) => ({ ...share, credit: share.pieces * piece }));
  // The squarings of a hunt for divisors are no tests, and would swamp their count.
  const tests = result.body.kind === 'test' ? job.count : 0;
  return { result, credit: job.seconds - inherited * piece, tests, factors: 0, others };
}

/** Stores what the results show, and credits them. Returns the count of primes among them. */
export async function recordVerdicts(
  t: Transition,
  counted: readonly Counted[],
  { doubts = new Map(), ...finding }: Finding & { doubts?: ReadonlyMap<string, DoubtWithClaims> },
): Promise<number> {
  const facts = counted.flatMap(factsOf);
  const primes = counted.flatMap((passed) => primesOf(passed, doubts));
  await recordDisagreements(t, facts, doubts);
  await writeFacts(t.tx, facts);
  await keepProofs(t.tx, counted.flatMap(proofsOf));
  await recordPrimes(t, primes, finding);
  await creditJobs(t, counted.map(earningsOf));
  return primes.length;
}

/** Counts checked test results of one region. */
export function settleTests(grid: Grid, regionId: number, passed: readonly PassedTests[]): Promise<void> {
  return transact(grid, async (t) => {
    const account = await Account.lock(t, regionId);
    const counted = await closeTestJobs(t, passed);
    if (counted.length === 0) return;
    const cells = counted.flatMap(({ verdicts }) =>
      verdicts.map(({ candidate }) => account.cells.cellOf(candidate)),
    );
    await account.load(cells);
    for (const cell of cells)
      if (!account.move(cell, ['out'], 'tested'))
        throw new Error(`Cell ${cell} of region ${regionId} is in no job.`);
    const primes = await recordVerdicts(t, counted, {
      search: account.search,
      hasWebhook: grid.settings.webhookUrl !== undefined,
    });
    if (account.search.firstPrime && primes > 0) {
      await withdrawJobs(t, account, async (candidates) => {
        const isStopped = await stopRule(t.tx, account.search, candidates);
        return (candidate) => (isStopped(candidate) ? 'stopped' : undefined);
      });
    }
    await account.save({ seconds: primes * OVERHEAD_SECONDS.prime });
  });
}

/** Counts checked results for numbers in doubt, which belong to no search and may bear on any. */
export function settleDoubts(grid: Grid, passed: readonly PassedTests[]): Promise<void> {
  return transact(grid, async (t) => {
    const doubts = await t.tx.doubt.findMany({
      where: { jobId: { in: passed.map(({ result }) => result.jobId) } },
      include: { claims: true },
    });
    const accounts: Account[] = [];
    for (const id of new Set(doubts.flatMap(({ regionId }) => regionId ?? []).toSorted((a, b) => a - b)))
      accounts.push(await Account.lock(t, id));
    const counted = await closeTestJobs(t, passed);
    if (counted.length === 0) return;
    await recordVerdicts(t, counted, {
      doubts: new Map(doubts.map((doubt) => [formatCandidate(decoded(doubt)), doubt])),
    });
    const settled = counted.flatMap(({ verdicts }) => verdicts.map(({ candidate }) => candidate));
    const ended = await t.tx.$queryRaw<(NumberKey & { regionId: number | null })[]>`
      DELETE FROM doubts d USING ${candidateTable(settled)} WHERE d.k = c.k AND d.n = c.n AND d.form = c.form
      RETURNING d.k, d.n, d.form AS "formCode", d.region_id AS "regionId"`;
    for (const account of accounts)
      await confirmImported(
        account,
        ended.filter(({ regionId }) => regionId === account.region.id).map(decoded),
      );
    t.wake('finish');
  });
}
