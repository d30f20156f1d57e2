/**
 * One search under many faults. The relay holds every result, and lets one go on for each fault, so the search
 * cannot end before the last. Each fault falls at a chosen point in the journey of a result that is still wanted.
 */
import type { SearchDetail } from '@prothgrid/shared/api';
import { expect } from 'vitest';
import { type ChaosGrid, type Fault, JOB_SECONDS, startChaosGrid } from './chaos-grid.js';
import { until } from './cli.js';
import { LEASE_SECONDS } from './faulty-storage.js';
import type { TestGrid } from './grid.js';
import { LAST_PUBLISHED_N, publishedPrimes } from './published.js';
import { seeded } from './random.js';
import type { Line } from './relay.js';
import { advanceClock, query } from './servers.js';
import { errorsIn } from './service.js';

const [K_FROM, K_TO, KS] = [3, 31, 15];
/** Just below the n past which results carry proofs, so that even a short run has both kinds. */
const N_FROM = 4800;
const N_STEP = 200;
/** Jobs that are queued, in the workers' hands, or used up between two rounds. */
const SPARE_JOBS = 8;
/** After this many faults the grid must get its breath back, and count a new verdict. */
const STRETCH = 100;

/** Each lets the line's result go on, deals the fault on the way, and says whether it got that far. */
const MOMENTS: Record<
  string,
  (line: Line<TestGrid>, deal: () => Promise<true>) => Promise<true | undefined>
> = {
  'before the result arrives': (line, deal) => deal().finally(() => line.pass()),
  'as it arrives': (line, deal) => {
    line.pass();
    return deal();
  },
  'at its first answer': (line, deal) => {
    line.pass();
    return line.at(['upload', 'ack'], deal);
  },
  'at its ack': (line, deal) => {
    line.pass();
    return line.at(['ack'], deal);
  },
};

const tally = (counts: Record<string, number>, name: string): void => {
  counts[name] = (counts[name] ?? 0) + 1;
};

class Storm {
  readonly #grid: ChaosGrid;
  readonly #id: number;
  readonly #random: () => number;
  readonly dealt: Record<string, number> = {};
  readonly moments: Record<string, number> = {};

  constructor(grid: ChaosGrid, id: number, seed: number) {
    this.#grid = grid;
    this.#id = id;
    this.#random = seeded(seed);
  }

  /** The first round has each kind of fault once. The others go by the weights. */
  async blow(count: number): Promise<void> {
    const kinds = Object.entries(this.#grid.faults);
    let round: [string, Fault][] = [];
    for (let index = 0; index < count; index++) {
      if (round.length === 0) {
        round = kinds.flatMap((kind) => Array.from({ length: index === 0 ? 1 : kind[1].weight }, () => kind));
        await this.#keepAhead(Math.min(round.length, count - index));
      }
      if (index % STRETCH === 0) await this.#expectProgress();
      await this.#strike(...round.splice(this.#below(round.length), 1)[0]!);
    }
    expect(await this.#search()).toMatchObject({ state: 'running' });
  }

  #below(bound: number): number {
    return Math.floor(this.#random() * bound);
  }

  #search(): Promise<SearchDetail> {
    return this.#grid.ask('the search', (api) => api.call('getSearch', { params: { id: this.#id } }));
  }

  /** Extends the search until it has work for that many more results. */
  async #keepAhead(results: number): Promise<void> {
    const seconds = (results + SPARE_JOBS) * Math.max(JOB_SECONDS, this.#grid.relay.longestJobSeconds);
    await this.#grid.ask('the search to be extended', async (api) => {
      const params = { id: this.#id };
      let search = await api.call('getSearch', { params });
      while (search.processorSecondsLeft < seconds && search.nTo + N_STEP <= LAST_PUBLISHED_N)
        search = await api.call('extendSearch', { params, body: { n: `${N_FROM}..${search.nTo + N_STEP}` } });
      return search;
    });
  }

  /** A line with a result whose job the database still has. Results for jobs that have counted go on at once. */
  #running(): Promise<Line<TestGrid>> {
    return until('a result of the search', async () => {
      const lines = this.#grid.relay.waiting();
      const line = lines[Math.floor(Math.random() * lines.length)];
      const held = line?.held;
      if (line === undefined || held === undefined) return undefined;
      const jobs = await query(this.#grid.databaseUrl, `SELECT FROM jobs WHERE id = '${held.job}'`);
      if (jobs.length === 0) line.pass();
      return line.held === held ? line : undefined;
    });
  }

  async #strike(name: string, { deal }: Fault): Promise<void> {
    const moments = Object.entries(MOMENTS);
    const [moment, strike] = moments[this.#below(moments.length)]!;
    // What is left of an earlier fault may cut the line first. Then the fault waits for another result.
    for (let struck; struck === undefined;) {
      const line = await this.#running();
      struck = await strike(line, async () => {
        await deal(line);
        return true;
      });
    }
    tally(this.dealt, name);
    tally(this.moments, moment);
  }

  /** Lets results pass unharmed, one at a time, until all have been verified and a new test has counted. */
  async #expectProgress(): Promise<void> {
    const { tested } = await this.#search();
    await advanceClock(this.#grid.databaseUrl, LEASE_SECONDS);
    do {
      const line = await this.#running();
      line.pass();
      await line.at(['ack'], () => {});
      await this.#grid.ask(
        'the verifiers',
        async (api) => (await api.call('overview')).backlog.results === 0,
      );
    } while ((await this.#search()).tested === tested);
  }
}

async function expectExactBooks({ ask, databaseUrl }: ChaosGrid, search: SearchDetail): Promise<void> {
  const candidates = KS * (search.nTo - N_FROM + 1);
  expect(await ask('the primes', (api) => api.primesOf(search.id))).toEqual(
    publishedPrimes(K_FROM, K_TO, N_FROM, search.nTo),
  );
  expect(search).toMatchObject({ candidates, sieved: candidates - search.tested, reused: 0, skipped: 0 });
  const [books] = await query(
    databaseUrl,
    `SELECT (SELECT count(*)::int FROM facts WHERE evidence <> 'factor') AS verdicts,
       (SELECT sum(tests)::int FROM volunteers) AS credited,
       (SELECT count(*)::int FROM facts WHERE evidence = 'factor') - (SELECT sum(factors)::int FROM volunteers) AS uncredited,
       (SELECT count(*)::int FROM facts f WHERE evidence = 'proof' AND (k, n) NOT IN (SELECT k, n FROM proofs)) AS unproved,
       (SELECT count(*)::int FROM jobs) AS jobs,
       (SELECT count(*)::int FROM audit WHERE action = 'result.refused') AS accusations`,
  );
  expect(books).toEqual({
    verdicts: search.tested,
    credited: search.tested,
    uncredited: 0,
    unproved: 0,
    jobs: 0,
    accusations: 0,
  });
}

/** Deals `count` faults to one search, and checks what it leaves. PROTHGRID_CHAOS_SEED changes their order. */
export async function expectToWeather(count: number): Promise<void> {
  const grid = await startChaosGrid();
  let log = '';
  try {
    const range = { k: `${K_FROM}..${K_TO}`, n: `${N_FROM}..${N_FROM + N_STEP}` };
    const body = { ...range, proofs: true, leaseSeconds: LEASE_SECONDS };
    const { id } = await grid.ask('a search', (api) => api.call('createSearch', { body }));
    const storm = new Storm(grid, id, Number(process.env['PROTHGRID_CHAOS_SEED'] ?? 1));
    await storm.blow(count);
    expect(Object.keys(storm.dealt).toSorted()).toEqual(Object.keys(grid.faults).toSorted());

    grid.relay.release();
    await advanceClock(grid.databaseUrl, LEASE_SECONDS);
    const search = await grid.ask('the search to be complete', async (api) => {
      const now = await api.call('getSearch', { params: { id } });
      return now.state === 'complete' ? now : undefined;
    });
    await expectExactBooks(grid, search);
    await (await grid.ask('a coordinator', async (api) => api)).expectSound();
    const { dealt, moments } = storm;
    console.log(`${search.tested} tests, to n = ${search.nTo}:`, { dealt, moments, acks: grid.relay.acks });
  } finally {
    log = await grid.stop();
  }
  expect(errorsIn(log)).toEqual([]);
}
