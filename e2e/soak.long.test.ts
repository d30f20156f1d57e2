/**
 * One grid runs for an hour. In each round its searches are extended, and a fault strikes while the new jobs are out.
 * `.ci/long soak` installs what it needs. PROTHGRID_SOAK_MINUTES gives another length.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { NewSearch } from '@prothgrid/shared/api';
import { afterAll, expect, it } from 'vitest';
import { truthTable } from '../shared/src/methods/testing/oracles.js';
import { cleanUp, prothgrid, scratchFolder, until } from './support/cli.js';
import { LEASE_SECONDS } from './support/faulty-storage.js';
import type { TestGrid } from './support/grid.js';
import { type MixedGrid, startMixedGrid, VOLUNTEERS } from './support/mixed-grid.js';
import { LAST_PUBLISHED_N, publishedPrimes, SEQUENCES } from './support/published.js';
import { advanceClock, query, redisCommand } from './support/servers.js';
import { errorsIn } from './support/service.js';

const MINUTES = Number(process.env['PROTHGRID_SOAK_MINUTES'] ?? 60);
const ROUNDS_IN_AN_HOUR = 66;
const ROUND_MS = 3_600_000 / ROUNDS_IN_AN_HOUR;
const ROUNDS = Math.round((ROUNDS_IN_AN_HOUR * MINUTES) / 60);
const PATIENCE_MINUTES = 120;
const LAST_HUNTED_K = 9999;

/** The later of two readings of memory may be this much higher, as the numbers grow and the collector is lazy. */
const MOST_MEMORY_GROWTH = 1.25;
/** The tables that hold what was found, and by whom. All the others, with their dead rows, must fit in the allowance. */
const TABLES_OF_FACTS = 'facts primes search_primes finders announcements proofs bundles proof_chunks'.split(
  ' ',
);
const OTHER_TABLES_MEGABYTES = 16;
const TABLES_OF_WORK = 'jobs leases results milestones pages doubts'.split(' ');
const MOST_REDIS_KEYS = 100;

const SEARCHES = {
  proth: { body: { k: '3..31', proofs: true }, nTo: LAST_PUBLISHED_N },
  riesel: { body: { ...SEQUENCES.riesel.body, proofs: true }, nTo: 30_000 },
  cullenInBase3: {
    body: { ...SEQUENCES.cullenInBase3.body, proofs: true },
    nTo: SEQUENCES.cullenInBase3.nTo,
  },
  hunt: { body: { hunt: 'divisors', k: `3..${LAST_HUNTED_K}` }, nTo: 2000 },
} satisfies Record<string, { body: Partial<NewSearch>; nTo: number }>;

type Name = keyof typeof SEARCHES;
type Memory = ReturnType<MixedGrid['megabytes']>;

const NAMES = Object.keys(SEARCHES) as Name[];

/** The work up to n grows as n³, so every round has as much. After an hour each search is at its `nTo`. */
const nAfter = (name: Name, round: number): number =>
  Math.round(SEARCHES[name].nTo * Math.cbrt(round / Math.max(ROUNDS, ROUNDS_IN_AN_HOUR)));

afterAll(cleanUp);

/** Returns the memory at the end of each round. */
async function runRounds(grid: MixedGrid, ids: Record<Name, number>): Promise<Memory[]> {
  const { steady, storage } = grid;
  const faults = Object.values(grid.faults);
  const memory: Memory[] = [];
  for (let round = 1; round <= ROUNDS; round++) {
    const isOver = sleep(ROUND_MS);
    for (const name of NAMES) {
      const [params, nTo] = [{ id: ids[name] }, nAfter(name, round)];
      await until(`${name} to be extended`, async () => {
        const search = await steady.call('getSearch', { params });
        return search.nTo === nTo || steady.call('extendSearch', { params, body: { n: `1..${nTo}` } });
      });
    }
    // A quick machine may be done before it is seen at work.
    const leases = () => query(storage.databaseUrl, `SELECT FROM leases WHERE state = 'active'`);
    await until('a job to be out', async () => (await leases()).length > 0, LEASE_SECONDS).catch(() => {});
    await faults[round % faults.length]!();
    await isOver;
    memory.push(grid.megabytes());
  }
  return memory;
}

async function expectPublishedPrimes(grid: TestGrid, ids: Record<Name, number>): Promise<void> {
  const reached = (name: Name): number => nAfter(name, ROUNDS);
  expect(await grid.primesOf(ids.proth)).toEqual(publishedPrimes(3, 31, 1, reached('proth')));
  for (const name of ['riesel', 'cullenInBase3'] as const) {
    const cullen = name === 'cullenInBase3' || undefined;
    const { items } = await grid.call('listPrimes', { query: { search: ids[name], cullen, limit: 1000 } });
    expect(items.map((prime) => (cullen ? prime.cullen : prime.n))).toEqual(
      SEQUENCES[name].ns.filter((n) => n <= reached(name)),
    );
  }
  const divisors = truthTable('fermat-factors.txt').filter(
    ([k, n]) => Number(k) <= LAST_HUNTED_K && Number(n) <= reached('hunt'),
  );
  expect(await grid.primesOf(ids.hunt)).toEqual(divisors.map(([k, n]) => `${k} ${n}`).toSorted());
}

/** A hunt has no range certificate, so that of each hit is checked. */
async function expectValidCertificates(grid: TestGrid, ids: Record<Name, number>): Promise<void> {
  for (const name of NAMES) if (name !== 'hunt') await grid.expectCertified(ids[name]);
  const file = join(scratchFolder(), 'hit.json');
  for (const { k, n } of (await grid.call('listPrimes', { query: { search: ids.hunt, limit: 1000 } }))
    .items) {
    writeFileSync(file, JSON.stringify((await grid.call('getPrime', { params: { k, n } })).certificate));
    expect(JSON.parse((await prothgrid(['verify', file, '--json'])).stdout)).toMatchObject({ valid: true });
  }
}

/** Compares the second quarter of the run with the last, by their medians. */
function expectLevelMemory(memory: readonly Memory[]): void {
  for (const who of ['coordinator', 'daemon'] as const) {
    const quarters = [0, 1, 2, 3].map((quarter) => {
      const part = memory
        .slice((quarter * ROUNDS) / 4, ((quarter + 1) * ROUNDS) / 4)
        .map((each) => each[who]);
      return part.toSorted((a, b) => a - b)[Math.floor(part.length / 2)]!;
    });
    console.log(`The ${who}, in MB by quarters: ${quarters.join(', ')}`);
    expect.soft(quarters[3]).toBeLessThan(MOST_MEMORY_GROWTH * quarters[1]!);
  }
}

async function expectOnlyFactsLeft({ storage: { databaseUrl, redisUrl } }: MixedGrid): Promise<void> {
  const loose = `SELECT FROM bundles b WHERE NOT EXISTS (SELECT FROM proofs WHERE bundle_key = b.key)`;
  await until('the sweeper', async () => {
    await advanceClock(databaseUrl, 3600);
    return (await query(databaseUrl, loose)).length === 0;
  });
  for (const table of TABLES_OF_WORK)
    expect.soft(await query(databaseUrl, `SELECT * FROM ${table}`)).toEqual([]);
  const tables = await query<{ name: string; bytes: number }>(
    databaseUrl,
    'SELECT relname AS name, pg_total_relation_size(relid)::float8 AS bytes FROM pg_stat_user_tables ORDER BY 2 DESC',
  );
  const megabytes = (ofFacts: boolean): number =>
    tables.reduce(
      (sum, { name, bytes }) => sum + (TABLES_OF_FACTS.includes(name) === ofFacts ? bytes : 0),
      0,
    ) / 1e6;
  const keys = await redisCommand(redisUrl, 'DBSIZE');
  console.log(
    `Facts and proofs: ${megabytes(true)} MB. Other tables: ${megabytes(false)} MB. Keys in Redis: ${String(keys)}`,
  );
  expect.soft(megabytes(false), JSON.stringify(tables)).toBeLessThan(OTHER_TABLES_MEGABYTES);
  expect.soft(keys).toBeLessThan(MOST_REDIS_KEYS);
}

it(
  `finds the published primes, and keeps no more than its facts, in ${MINUTES} minutes of faults`,
  { timeout: 60_000 * (MINUTES + PATIENCE_MINUTES) },
  async () => {
    const grid = await startMixedGrid();
    const { steady } = grid;
    await until(
      'every volunteer',
      async () => (await steady.call('overview')).workers.online === VOLUNTEERS.length,
    );
    const ids = {} as Record<Name, number>;
    for (const name of NAMES) {
      const body = { ...SEARCHES[name].body, n: `1..${nAfter(name, 1)}`, leaseSeconds: LEASE_SECONDS };
      ids[name] = (await steady.call('createSearch', { body })).id;
    }
    const memory = await runRounds(grid, ids);
    for (const name of NAMES) await steady.completed(ids[name], 60 * PATIENCE_MINUTES);

    await expectPublishedPrimes(steady, ids);
    await expectValidCertificates(steady, ids);
    await steady.expectSound();
    expectLevelMemory(memory);
    const { items: workers } = await steady.call('listWorkers');
    console.log(
      'Jobs:',
      workers.map(({ volunteer, kernel, jobs }) => `${volunteer.name} (${kernel}) ${jobs}`).join(', '),
    );
    const useful = workers.filter(({ jobs, failures }) => jobs > 0 && failures === 0);
    expect.soft(useful.map(({ volunteer }) => volunteer.name).toSorted()).toEqual(VOLUNTEERS);
    await expectOnlyFactsLeft(grid);
    const { log, tabFaults } = await grid.stop();
    expect([...errorsIn(log), ...tabFaults]).toEqual([]);
  },
);
