/** A grid in which nothing runs by itself: a test takes each step of the ledger, and moves the clock. */
import { createHash, randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { blockOf } from '@prothgrid/shared/hunts';
import { parseRange, type RangeText } from '@prothgrid/shared/notation';
import {
  candidatesOfJob,
  DEFAULT_ABILITIES,
  type DivisorsJob,
  formatChecksum,
  type Hello,
  type Job,
  type JobResult,
  type PairsJob,
  regionOfJob,
  unpackBitmap,
} from '@prothgrid/shared/protocol';
import { countCandidates, countCells, SMALL_SIEVE_LIMIT } from '@prothgrid/shared/regions';
import { pino } from 'pino';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { idsOf } from '../../core/lists.js';
import type { LeaseKey } from '../../core/news.js';
import { type Environment, readSettings } from '../../core/settings.js';
import { admit } from '../../doors/gateway/admit.js';
import type { Search } from '../../generated/client.js';
import { checkLedger } from '../../ledger/check/index.js';
import { cutDoubtJobs, cutJobs } from '../../ledger/jobs/cut.js';
import { claimRegion } from '../../ledger/regions/claim.js';
import { openRegion } from '../../ledger/regions/open.js';
import { claimResults } from '../../ledger/results/claim.js';
import { rangeOf } from '../../ledger/rows/region.js';
import { findSearch } from '../../ledger/rows/search.js';
import { completeSearches } from '../../ledger/searches/complete.js';
import { createSearch } from '../../ledger/searches/create.js';
import type { SearchOrder } from '../../ledger/searches/order.js';
import { enrolTrusted } from '../../ledger/volunteers/enrol.js';
import { copyEmptyDatabase } from '../../storage/testing/copies.js';
import type { Applicant } from '../../work/dispatch/applicant.js';
import { dispatchRound } from '../../work/dispatch/round.js';
import { Intake, type Receipt, type Sender } from '../../work/intake/intake.js';
import { studyPrimes } from '../../work/study/study.js';
import { Checker } from '../../work/verify/checker.js';
import { type OpenGrid, openGrid } from '../grid/open.js';

export const ADMIN_TOKEN = 'the-admin-token';

/** Far quicker than TRUNCATE, which makes new files. The other tables follow by their foreign keys. */
export const EMPTY_TABLES = `
  ${'searches primes facts jobs rechecks imports disagreements bundles workers volunteer_days volunteers builds activity audit find_rules'.replace(/\w+/g, 'DELETE FROM $&;')}
  SELECT setval(oid, 1, false) FROM pg_class WHERE relkind = 'S' AND relnamespace = 'public'::regnamespace`;

/** Jobs cut to this many seconds hold eight candidates each, or one above n = 400,000. */
export const SMALLEST_JOB = 1e-9;
const NEVER = new AbortController().signal;

export type Hand = Omit<Applicant, 'freeSlots' | 'give' | 'defer'> & Sender & { readonly hello: Hello };

export interface Answer {
  readonly result: JobResult;
  readonly proofs?: readonly Uint8Array[];
  readonly version?: string;
}

export class Desk {
  /** The leases whose workers have been told to stop. */
  readonly recalled: LeaseKey[] = [];
  readonly checker: Checker;
  readonly #intake: Intake;

  constructor(
    readonly grid: OpenGrid,
    readonly folder: string,
    readonly logged: string[],
  ) {
    this.#intake = new Intake(grid);
    this.checker = new Checker(grid, folder);
    grid.news.on('recalled', (leases) => this.recalled.push(...leases));
  }

  async skip(seconds: number): Promise<void> {
    await this.grid.db.$executeRaw`UPDATE clock SET tick = tick + ${1000 * seconds}`;
    await this.grid.clock.read();
  }

  async add(range: RangeText, options: Partial<SearchOrder> = {}): Promise<number> {
    return (
      await createSearch(this.grid, { selection: { source: 'range', range: parseRange(range) }, ...options })
    ).id;
  }

  search(id: number): Promise<Search> {
    return findSearch(this.grid.db, id);
  }

  /** Opens the next region, with a sieve target that does not depend on this machine's speed. */
  async open(searchId: number, sieveTarget = SMALL_SIEVE_LIMIT): Promise<boolean> {
    const row = await claimRegion(this.grid, searchId);
    if (row === undefined) return false;
    const region = rangeOf(row);
    const members = row.search.source === 'list' ? unpackBitmap(row.members!) : undefined;
    await openRegion(this.grid, {
      ...row,
      candidates: members === undefined ? Number(countCandidates(region)) : countCells(members),
      survivors: await this.grid.engine.survivors({ region, members, depth: SMALL_SIEVE_LIMIT }),
      unexplained: [],
      depth: SMALL_SIEVE_LIMIT,
      sieveLimit: sieveTarget,
      sieveRate: 100_000,
      seconds: 0,
    });
    return true;
  }

  /** A search with its first region open, and this many of the smallest test jobs queued. */
  async stock(range: RangeText, jobs: number, options?: Partial<SearchOrder>): Promise<number> {
    const id = await this.add(range, options);
    await this.open(id);
    await cutJobs(this.grid, id, SMALLEST_JOB, jobs);
    return id;
  }

  async join(fields: Partial<Hello> & { trusted?: boolean } = {}): Promise<Hand> {
    const machine = {
      id: randomUUID(),
      processor: 'p',
      kernel: 'k',
      threads: 1,
      memory: 2 ** 32,
      speed: 1,
      duty: 1,
    };
    const token = fields.trusted === true ? (await enrolTrusted(this.grid, 'own')).token : undefined;
    const hello: Hello = {
      type: 'hello',
      protocol: 1,
      version: '1.0.0',
      holding: [],
      machine,
      token,
      ...fields,
    };
    const { volunteer, workerId, buildId } = await admit(this.grid, hello);
    return {
      workerId,
      buildId,
      volunteerId: volunteer.id,
      trusted: volunteer.trusted,
      version: hello.version,
      machine: hello.machine,
      can: hello.can ?? DEFAULT_ABILITIES,
      hello: { ...hello, token: hello.token ?? volunteer.token },
    };
  }

  /** What the dispatcher gives a worker that has this many free slots. */
  async lease(hand: Hand, freeSlots = 1): Promise<Job[]> {
    const jobs: Job[] = [];
    await dispatchRound(
      this.grid,
      new Set([{ ...hand, freeSlots, give: (job: Job) => jobs.push(job), defer() {} }]),
    );
    return jobs;
  }

  async compute(job: Job): Promise<Answer> {
    const { engine } = this.grid;
    if (job.kind === 'divisors' || job.kind === 'pairs') return this.#computeHunt(job);
    if (job.kind === 'sieve') {
      const survivors = unpackBitmap(Buffer.from(job.survivors, 'base64'));
      const found = await engine.sieve({
        region: regionOfJob(job),
        survivors,
        from: BigInt(job.from),
        to: BigInt(job.to),
      });
      return {
        result: {
          kind: 'sieve',
          factors: Array.from(found.cells, (cell, at) => [cell, `${found.primes[at]}`]),
        },
      };
    }
    const tested = await engine.test({ candidates: candidatesOfJob(job), proofs: job.proofs });
    const proofs = tested.proofs.filter((proof) => proof !== undefined);
    const outcomes = tested.outcomes.map((outcome, at) => ({
      ...outcome,
      proofBytes: tested.proofs[at]?.length,
    }));
    const sha256 = createHash('sha256').update(Buffer.concat(proofs)).digest('hex');
    return { result: { kind: 'test', outcomes, errors: 0, sha256 }, proofs };
  }

  async #computeHunt(job: DivisorsJob | PairsJob): Promise<Answer> {
    const { engine } = this.grid;
    if (job.kind === 'pairs') {
      const line = { ...job.line, firstK: BigInt(job.line.firstK) };
      const survivors = Buffer.from(job.survivors, 'base64');
      const found = await engine.sievePairs({ line, survivors, from: BigInt(job.from), to: BigInt(job.to) });
      return {
        result: {
          kind: 'pairs',
          factors: Array.from(found.cells, (cell, at) => [cell, `${found.primes[at]}`]),
        },
      };
    }
    const area = { ...job.area, kFrom: BigInt(job.area.kFrom), kTo: BigInt(job.area.kTo) };
    const hunted = await engine.huntDivisors({ ...job, area, depth: BigInt(job.depth) });
    return {
      result: {
        kind: 'divisors',
        blocks: hunted.map(({ survivors, checksum }) => [survivors, formatChecksum(checksum)]),
        hits: hunted.flatMap(({ hits }, at) =>
          hits.map((k): [string, number] => [`${k}`, blockOf(area, job.blockCells, at).n]),
        ),
      },
    };
  }

  /** Sends a result: the true one, unless another is given. */
  async answer(from: Hand, job: Job, given?: Answer): Promise<Receipt> {
    const { result, proofs = [], version } = given ?? (await this.compute(job));
    async function* upload(): AsyncGenerator<Uint8Array> {
      yield* proofs;
    }
    return this.#intake.take({ from, jobId: job.id, result, version, upload });
  }

  /** Checks and settles every result that waits. */
  async verify(): Promise<void> {
    const waiting = idsOf(await this.grid.db.result.findMany({ select: { id: true } }));
    const claimed = await claimResults(this.grid, waiting);
    await Promise.all(claimed.map((result) => this.checker.check(result, (judge) => judge())));
  }

  /** Has a worker do up to this many of the queued jobs, and settles them. Returns how many there were. */
  async work(hand: Hand, most = 16): Promise<number> {
    const jobs = await this.lease(hand, most);
    for (const job of jobs) await this.answer(hand, job);
    await this.verify();
    return jobs.length;
  }

  async study(): Promise<void> {
    for (const part of ['first', 'rest'] as const)
      while (await studyPrimes(this.grid, part, { signal: NEVER }));
  }

  /** Does all that the running searches and the rechecks have left. */
  async finish(hand: Hand): Promise<void> {
    for (let hasMoved = true; hasMoved;) {
      hasMoved = await cutDoubtJobs(this.grid, 1, 4);
      for (const { id } of await this.grid.db.search.findMany({ where: { state: 'running' } })) {
        const waiting = await this.grid.db.region.count({ where: { searchId: id, stage: 'waiting' } });
        if ((await cutJobs(this.grid, id, 1, 4)) || (await this.open(id))) hasMoved = true;
        else if (waiting > (await this.grid.db.region.count({ where: { searchId: id, stage: 'waiting' } })))
          hasMoved = true;
      }
      if ((await this.work(hand)) > 0) hasMoved = true;
    }
    await this.study();
    await completeSearches(this.grid);
  }

  /** The states of all jobs, with a star on each that is out and offered to one more worker. */
  async jobStates(): Promise<string[]> {
    const jobs = await this.grid.db.job.findMany({ orderBy: [{ nFrom: 'asc' }, { pFrom: 'asc' }] });
    return jobs.map(({ state, offered }) => (state === 'out' && offered ? 'out*' : state));
  }

  /** As `k n`, sorted as text. */
  async primesOf(searchId: number): Promise<string[]> {
    const primes = await this.grid.db.prime.findMany({ where: { searches: { some: { searchId } } } });
    return primes.map(({ k, n }) => `${k} ${n}`).toSorted();
  }

  async empty(): Promise<void> {
    await this.grid.storage.database.pool.query(EMPTY_TABLES);
    this.logged.length = this.recalled.length = 0;
  }
}

export async function openDesk(env: Environment = {}): Promise<Desk & { close(): Promise<void> }> {
  const folder = mkdtempSync(join(tmpdir(), 'prothgrid-ledger-'));
  const logged: string[] = [];
  const log = pino({}, { write: (line: string) => logged.push((JSON.parse(line) as { msg: string }).msg) });
  if (env['DATABASE_URL'] === undefined) await copyEmptyDatabase(join(folder, 'grid'));
  const grid = await openGrid(
    { folder: join(folder, 'grid'), env, log, threads: 1 },
    readSettings(env, ADMIN_TOKEN),
  );
  return Object.assign(new Desk(grid, folder, logged), {
    async close() {
      await grid.close();
      rmSync(folder, { recursive: true, force: true });
    },
  });
}

/** One database for a test file. After each test the ledger is audited, and emptied. */
export function useDesk(env: Environment = {}): () => Desk {
  let desk: Awaited<ReturnType<typeof openDesk>>;
  beforeAll(async () => void (desk = await openDesk(env)));
  afterEach(async () => {
    const { faults } = await checkLedger(desk.grid);
    await desk.empty();
    expect(faults).toEqual([]);
  });
  afterAll(() => desk.close());
  return () => desk;
}
