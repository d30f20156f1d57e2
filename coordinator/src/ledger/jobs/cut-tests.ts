import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { takesProof } from '@prothgrid/shared/proofs';
import { hasCell } from '@prothgrid/shared/regions';
import type { Search } from '../../generated/client.js';
import { Batch, batchLength } from '../../policy/sizing.js';
import type { Tx } from '../../storage/index.js';
import type { Account } from '../account/account.js';
import type { CellState } from '../account/states.js';
import { type KnownFact, locateProofs, readFacts } from '../facts/read.js';
import { type NewJob, testJobOf } from '../rows/job.js';
import { linkPrimes, stopRule } from '../rows/stops.js';
import { rivalRule } from './overlap.js';

/** Survivors looked at in one transition, which must stay short even where all of them are known. */
const MOST_EXAMINED = 8192;
const LEAST_FURTHER_RUN = 256;

/** The facts on which this search may rest. One that keeps proofs cannot use a composite that has none. */
async function usableFacts(tx: Tx, search: Search, candidates: Candidate[]): Promise<Map<string, KnownFact>> {
  const facts = await readFacts(tx, candidates);
  if (!search.proofs || facts.size === 0) return facts;
  const proofs = await locateProofs(tx, [...facts.values()]);
  for (const [name, fact] of facts) {
    const { evidence, value } = fact;
    const standsAlone =
      evidence === 'factor' || evidence === 'certificate' || !takesProof(fact) || value === null;
    if (evidence === 'imported' || !(standsAlone || proofs.has(name))) facts.delete(name);
  }
  return facts;
}

/** Up to `most` jobs of about `seconds`. */
export interface Cut {
  readonly seconds: number;
  readonly most: number;
  readonly handoverSeconds: number;
}

/** Gathers survivors into jobs. */
class JobMaker {
  readonly jobs: NewJob[] = [];
  #batch: Batch;
  #cells: number[] = [];

  constructor(
    private readonly account: Account,
    private readonly newBatch: () => Batch,
    private readonly waitsFor?: string,
  ) {
    this.#batch = newBatch();
  }

  add(cell: number, candidate: Candidate): void {
    this.#batch.add(candidate);
    this.#cells.push(cell);
    if (this.#batch.full) this.close();
  }

  close(): void {
    const { account } = this;
    const [first, last] = [this.#cells[0], this.#cells.at(-1)];
    if (first === undefined || last === undefined) return;
    for (const cell of this.#cells) account.move(cell, ['ready'], 'out');
    this.jobs.push({
      ...testJobOf(this.#batch),
      searchId: account.search.id,
      regionId: account.region.id,
      // A job's bounds are in the region's terms, which for Cullen numbers are indices.
      nFrom: account.cells.rowOf(first),
      nTo: account.cells.rowOf(last),
      proofs: account.search.proofs,
      waitsFor: this.waitsFor,
    });
    this.#batch = this.newBatch();
    this.#cells = [];
  }
}

/** Takes a region's next survivors. Those that need no test are counted here, and the others make up to `most` jobs. */
export async function cutTestJobs(
  tx: Tx,
  account: Account,
  { seconds, most, handoverSeconds }: Cut,
): Promise<NewJob[]> {
  const { search, region, cells } = account;
  const listed = search.source === 'sieve_file' ? await account.members() : undefined;
  const maker = new JobMaker(account, () => new Batch(seconds, handoverSeconds));
  const rivalOf = await rivalRule(tx, region);
  const waiters = new Map<string, JobMaker>();
  const makerFor = (rival: string | undefined): JobMaker => {
    if (rival === undefined) return maker;
    if (!waiters.has(rival)) waiters.set(rival, new JobMaker(account, () => new Batch(Infinity), rival));
    return present(waiters.get(rival));
  };
  const primes: Candidate[] = [];
  const found = new Set<bigint>();
  let [start, examined] = [region.cursor, 0];
  // First as many as the jobs would hold if none were known, then ever more.
  let wanted = Math.min(MOST_EXAMINED, most * batchLength(cells.candidateAt(start), seconds));

  while (maker.jobs.length < most && examined < Math.min(MOST_EXAMINED, region.ready)) {
    const run = (await account.find('ready', start, wanted)).slice(0, wanted);
    if (run.length === 0) throw new Error(`Region ${region.id} has fewer survivors than it counts.`);
    const candidates = run.map(cells.candidateAt);
    const isStopped = await stopRule(tx, search, candidates);
    const facts = await usableFacts(tx, search, candidates);
    const verdictOf = (cell: number, candidate: Candidate): CellState | undefined => {
      if (isStopped(candidate) || (search.firstPrime && found.has(cells.kOf(cell)))) return 'stopped';
      const evidence = facts.get(formatCandidate(candidate))?.evidence;
      if (evidence === 'certificate') {
        primes.push(candidate);
        if (search.firstPrime) found.add(cells.kOf(cell));
      }
      if (evidence !== undefined) return evidence === 'imported' ? 'imported' : 'reused';
      return listed === undefined || hasCell(listed, cell) ? undefined : 'assumed';
    };
    for (const [index, cell] of run.entries()) {
      if (maker.jobs.length === most) break;
      const candidate = present(candidates[index]);
      const state = verdictOf(cell, candidate);
      if (state === undefined) makerFor(rivalOf(candidate)).add(cell, candidate);
      else account.move(cell, ['ready'], state);
      [start, examined] = [cell + 1, examined + 1];
    }
    wanted = Math.max(examined, LEAST_FURTHER_RUN);
  }
  // Survivors short of a job wait for the next cut, unless they are the last, or nothing else would move.
  if (examined >= region.ready || maker.jobs.length === 0) maker.close();
  for (const waiter of waiters.values()) waiter.close();
  await linkPrimes(tx, search, primes);
  return [...waiters.values(), maker].flatMap(({ jobs }) => jobs);
}
