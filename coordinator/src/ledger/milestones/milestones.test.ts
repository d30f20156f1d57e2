import { createHash } from 'node:crypto';
import { numberOfBytes, sha256Of } from '@prothgrid/shared/bytes';
import { modPow } from '@prothgrid/shared/math';
import { valueOf } from '@prothgrid/shared/numbers';
import { chainOf, encodeResidue } from '@prothgrid/shared/proofs';
import { candidatesOfJob, DEFAULT_ABILITIES, type TestJob } from '@prothgrid/shared/protocol';
import { beforeAll, describe, expect, it } from 'vitest';
import { type Answer, type Hand, useDesk } from '../../app/testing/desk.js';
import { readPart, takeMilestone } from '../../work/intake/milestones.js';
import { checkHandOver } from '../../work/verify/hand-over.js';
import { raceJobs } from '../jobs/race.js';
import { expireLeases } from '../leases/expire.js';
import { renewLeases, resumeLeases } from '../leases/renew.js';
import { sweepBundles } from '../results/bundles.js';
import { banVolunteer } from '../volunteers/shut-out.js';
import { passMilestones } from './check.js';

const desk = useDesk();
const NEVER = new AbortController().signal;
const HOUR = 3600;
/** From the table of Proth primes by Wilfrid Keller and Ray Ballinger. */
const PRIME = { k: 9n, n: 6937 };
const N = valueOf(PRIME);
const { pieces, squarings } = chainOf(PRIME);
/** By BigInt alone. The least non-residue is 7. */
const truth: bigint[] = [];

beforeAll(() => {
  Object.assign(desk().grid.settings, { handoverSeconds: 1e-9 });
  truth.push(modPow(7n, PRIME.k, N));
  while (truth.length < pieces) truth.push(modPow(truth.at(-1)!, 1n << BigInt(squarings), N));
});

const join = (trusted = false) => desk().join({ trusted, can: { ...DEFAULT_ABILITIES, handOver: true } });
const take = async (hand: Hand) => (await desk().lease(hand))[0] as TestJob;
const volunteerOf = ({ volunteerId }: Hand) =>
  desk().grid.db.volunteer.findUniqueOrThrow({ where: { id: volunteerId } });

function offer(from: Hand, job: TestJob, number: number, value = truth[number]!) {
  const bytes = encodeResidue(PRIME, value);
  async function* upload() {
    yield bytes;
  }
  return takeMilestone(desk().grid, { from, jobId: job.id, number, sha256: sha256Of([bytes]), upload });
}

/** A worker takes the job, sends these milestones, and is not heard again. */
async function vanishAfter(values: readonly bigint[]): Promise<{ first: Hand; job: TestJob }> {
  await desk().stock({ k: '9', n: '6937' }, 1);
  const first = await join();
  const job = await take(first);
  for (const [index, value] of values.entries())
    expect(await offer(first, job, index + 1, value)).toEqual({ status: 'accepted' });
  await desk().skip(HOUR);
  await expireLeases(desk().grid);
  return { first, job };
}

/** Goes on from what the grid hands it, as the daemon does. */
async function finish(heir: Hand, job: TestJob): Promise<Answer & { sent: bigint[] }> {
  const sent: bigint[] = [];
  const { outcomes, proofs } = await desk().grid.engine.test({
    candidates: candidatesOfJob(job),
    proofs: true,
    primeProofs: true,
    handOver: {
      async *inherit() {
        for (let number = 1; number <= job.chain!.done; number++)
          yield (await readPart(desk().grid, { jobId: job.id, workerId: heir.workerId }, number, 0))!.bytes;
      },
      onMilestone: async (_, bytes) => void sent.push(numberOfBytes(bytes)),
    },
  });
  const proof = proofs[0]!;
  const sha256 = createHash('sha256').update(proof).digest('hex');
  const result = {
    kind: 'test' as const,
    outcomes: [{ ...outcomes[0]!, proofBytes: proof.length }],
    errors: 0,
    sha256,
  };
  return { result, proofs: [proof], sent };
}

describe('a test that is handed over', () => {
  it('goes on from the last milestone once that is checked, and its credit and its prime are shared', async () => {
    const { first, job } = await vanishAfter(truth.slice(1, 13));
    const heir = await join(true);
    expect(await desk().lease(heir)).toEqual([]);
    expect(await checkHandOver(desk().grid, NEVER)).toBe(true);
    const inherited = await take(heir);
    expect(inherited).toMatchObject({ id: job.id, proofs: true, chain: { pieces: 16, squarings, done: 12 } });
    const answer = await finish(heir, inherited);
    expect(answer.sent).toEqual(truth.slice(13));
    await desk().answer(heir, inherited, answer);
    await desk().verify();

    const { db } = desk().grid;
    expect(await desk().primesOf(1)).toEqual(['9 6937']);
    expect(
      (await db.finder.findMany()).map(({ volunteerId }) => volunteerId).toSorted((a, b) => a - b),
    ).toEqual([first.volunteerId, heir.volunteerId]);
    expect((await volunteerOf(first)).credit / job.seconds).toBeCloseTo(12 / 16);
    expect((await volunteerOf(heir)).credit / job.seconds).toBeCloseTo(4 / 16);
    await sweepBundles(desk().grid);
    expect(await db.bundle.count()).toBe(0);
  });

  it.each([
    ['has fallen quiet', false, 'out'],
    ['was slow before it vanished', true, 'out*'],
  ])('is handed over, and not begun again in a race, if its worker %s', async (_, isHeard, state) => {
    const { grid } = desk();
    await desk().stock({ k: '9', n: '6937' }, 1);
    const first = await join();
    const job = await take(first);
    await offer(first, job, 1);
    await desk().skip(200);
    if (isHeard) await renewLeases(grid, [{ workerId: first.workerId, jobId: job.id, fraction: 0.1 }]);
    await raceJobs(grid);
    expect(await desk().jobStates()).toEqual([state]);
    await desk().skip(HOUR);
    await expireLeases(grid);
    const heir = await join();
    expect(await take(heir)).toBeUndefined();
    await checkHandOver(grid, NEVER);
    expect((await take(heir)).chain?.done).toBe(1);
  });

  it('is kept from a worker of the release while another could go on with it', async () => {
    await vanishAfter(truth.slice(1, 3));
    await checkHandOver(desk().grid, NEVER);
    const old = await desk().join();
    expect(await desk().lease(old)).toEqual([]);
    expect((await take(old)).chain).toBeUndefined();
  });

  it.each([
    [0.15, 'stop'],
    [0.5, 'go on'],
  ])('tells a first worker that comes back at %f to %s', async (fraction, fate) => {
    const { first, job } = await vanishAfter(truth.slice(1, 3));
    await checkHandOver(desk().grid, NEVER);
    await take(await join());
    await resumeLeases(desk().grid, first.workerId, [job.id]);
    await renewLeases(desk().grid, [{ jobId: job.id, workerId: first.workerId, fraction }]);
    expect(desk().recalled.map(({ workerId }) => workerId)).toEqual(fate === 'stop' ? [first.workerId] : []);
    expect((await offer(first, job, 3)).status).toBe(fate === 'stop' ? 'refused' : 'accepted');
  });

  it('takes only the next milestone, and only from a worker that has all before it', async () => {
    await desk().stock({ k: '9', n: '6937' }, 1);
    const [hand, other] = [await join(), await join()];
    const job = await take(hand);
    const statusOf = async (...given: Parameters<typeof offer>) => (await offer(...given)).status;
    expect(await statusOf(hand, job, 2)).toBe('refused');
    expect(await statusOf(other, job, 1)).toBe('refused');
    expect(await statusOf(hand, job, 1)).toBe('accepted');
    expect(await statusOf(hand, job, 1)).toBe('duplicate');
    expect(await statusOf(hand, job, 1, 7n)).toBe('refused');
    expect(await readPart(desk().grid, { jobId: job.id, workerId: other.workerId }, 1, 0)).toBeUndefined();
    await banVolunteer(desk().grid, hand.volunteerId);
    expect((await take(other)).chain).toMatchObject({ done: 0 });
  });

  it.each([
    [{ handOver: true }, 18],
    [{ handOver: true, awaySeconds: 72 * HOUR }, 72],
    [{}, 56 * 24],
  ])('of 5.6 days moves on from a silent worker with %j after %i hours', async (can, hours) => {
    await desk().stock({ k: '9', n: '6937' }, 1);
    await desk().grid.db.job.updateMany({
      data: { seconds: hours === 18 ? 7 * 24 * HOUR : 5.6 * 24 * HOUR },
    });
    await take(await desk().join({ can: { ...DEFAULT_ABILITIES, ...can } }));
    const { dueTick, heardTick } = await desk().grid.db.lease.findFirstOrThrow();
    expect((dueTick - heardTick) / 1000 / HOUR).toBeCloseTo(hours);
  });
});

describe('a forged milestone', () => {
  it.each([
    ['one that is wrong in the middle', () => [truth[1]!, truth[2]! + 1n, truth[3]!]],
    ['a true chain from a false start', () => [2n, modPow(2n, 1n << BigInt(squarings), N)]],
    ['zeros, which follow from each other', () => [truth[1]!, 0n, 0n]],
    ['N for zero', () => [N, N]],
  ])('is caught at the hand-over: %s', async (_, values) => {
    const { first } = await vanishAfter(values());
    await checkHandOver(desk().grid, NEVER);
    expect((await volunteerOf(first)).strikes).toBe(1);
    expect((await take(await join())).chain).toMatchObject({ done: 0 });
  });

  it('that slips through hides no prime, and is blamed on its sender and not on the heir', async () => {
    // An error of order 3 passes one check in three. Squaring never removes it.
    const root = [2n, 5n, 7n, 11n]
      .map((base) => modPow(base, (N - 1n) / 3n, N))
      .find((value) => value !== 1n)!;
    const { first } = await vanishAfter([truth[1]!, truth[2]!, (truth[3]! * root) % N]);
    const { grid } = desk();
    await passMilestones(grid, await grid.db.milestone.findFirstOrThrow({ where: { number: 3 } }), 'check');
    const heir = await join(true);
    const job = await take(heir);
    const answer = await finish(heir, job);
    expect(answer.result).toMatchObject({ outcomes: [{ kind: 'residue' }] });
    await desk().answer(heir, job, answer);
    await desk().verify();
    expect([(await volunteerOf(first)).strikes, (await volunteerOf(heir)).strikes]).toEqual([0, 0]);
    await desk().verify();

    expect(await volunteerOf(first)).toMatchObject({ state: 'banned', credit: 0 });
    expect(await volunteerOf(heir)).toMatchObject({ state: 'active', strikes: 0, trusted: true });
    expect(await desk().answer(heir, job, answer)).toEqual({ status: 'duplicate' });
    const third = await join();
    const again = await take(third);
    expect(again.chain).toMatchObject({ done: 2 });
    await desk().answer(third, again, await finish(third, again));
    await desk().verify();
    expect(await desk().primesOf(1)).toEqual(['9 6937']);
    expect(await grid.db.finder.findMany()).toMatchObject([{ volunteerId: third.volunteerId }]);
  });

  it('is no excuse for an heir that lies about true ones', async () => {
    const { first } = await vanishAfter(truth.slice(1, 4));
    await checkHandOver(desk().grid, NEVER);
    const heir = await join();
    const job = await take(heir);
    const { result, proofs } = await finish(heir, job);
    const outcomes = [
      { kind: 'residue' as const, base: 7, res64: '0123456789ABCDEF', proofBytes: proofs![0]!.length },
    ];
    await desk().answer(heir, job, { result: { ...result, kind: 'test', errors: 0, outcomes }, proofs });
    for (let step = 0; step < 2; step++) await desk().verify();
    expect([(await volunteerOf(first)).strikes, (await volunteerOf(heir)).state]).toEqual([0, 'banned']);
    expect((await take(await join())).chain).toMatchObject({ done: 3 });
  });
});
