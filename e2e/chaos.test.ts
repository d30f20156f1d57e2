import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, expect, it } from 'vitest';
import { startChaosGrid } from './support/chaos.js';
import { cleanUp, until } from './support/cli.js';
import { publishedPrimes } from './support/published.js';
import { seeded } from './support/random.js';
import { hasPostgres, hasRedis, query } from './support/servers.js';

// The long form: PROTHGRID_CHAOS_FAULTS=200 npx vitest run e2e/chaos.test.ts
const FAULTS = Number(process.env['PROTHGRID_CHAOS_FAULTS'] ?? 12);
const SEED = Number(process.env['PROTHGRID_CHAOS_SEED'] ?? 1);
const LAST_N = 20_000;

afterAll(cleanUp);

it.skipIf(!hasPostgres || !hasRedis)(
  `ends with the published primes, each candidate counted once, after ${FAULTS} faults`,
  { timeout: 300_000 + 10_000 * FAULTS },
  async () => {
    const random = seeded(SEED);
    const grid = await startChaosGrid();
    const { api, faults } = grid;
    const dealt: Record<string, number> = {};
    let log = '';
    try {
      let nTo = 5500;
      const { id } = await api.call('createSearch', { body: { k: '3..31', n: `1..${nTo}`, proofs: true } });
      const params = { id };
      let whileRunning = 0;
      for (let round: string[] = [], count = 0; count < FAULTS; count++) {
        await sleep(500 + 1500 * random());
        await grid.revive();
        // The search is kept ahead of the workers, so that the faults meet work in flight.
        const search = await api.call('getSearch', { params }).catch(() => undefined);
        if (search?.state !== 'complete') whileRunning++;
        if (search !== undefined && search.timeProgress > 0.9 && search.nTo < LAST_N) {
          await api
            .call('extendSearch', { params, body: { n: `1..${Math.min(LAST_N, search.nTo + 500)}` } })
            .catch(() => {});
        }
        // Each round has every kind of fault, in a random order.
        if (round.length === 0) round = Object.keys(faults);
        const [fault] = round.splice(Math.floor(random() * round.length), 1);
        dealt[fault!] = (dealt[fault!] ?? 0) + 1;
        await faults[fault!]!(random);
      }
      await until('a coordinator', async () => (await grid.revive()) && api.call('overview'));
      const search = await api.completed(id, 280 + 5 * FAULTS);
      nTo = search.nTo;

      expect(await until('the primes', () => api.primesOf(id))).toEqual(publishedPrimes(3, 31, 1, nTo));
      expect(search).toMatchObject({
        candidates: 15 * nTo,
        sieved: 15 * nTo - search.tested,
        reused: 0,
        skipped: 0,
      });
      const [books] = await query(
        grid.databaseUrl,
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
      console.log(
        `${whileRunning} of ${FAULTS} faults met a running search, of ${search.tested} tests to n = ${nTo}:`,
        dealt,
      );
    } finally {
      log = await grid.stop();
    }
    expect(log.split('\n').filter((line) => / error /.test(line))).toEqual([]);
  },
);
