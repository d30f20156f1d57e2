import type { NewSearch, Prime, PrimesPage } from '@prothgrid/shared/api';
import { seededRandom } from '@prothgrid/shared/math';
import { candidateOfJson, valueOf } from '@prothgrid/shared/numbers';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { gp } from '../shared/src/methods/testing/oracles.js';
import { cleanUp } from './support/cli.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';
import { SEQUENCES } from './support/published.js';

const HOUR_SECONDS = 3600;
let grid: TestGrid;

beforeAll(async () => {
  grid = await startGrid();
  for (const name of ['one', 'other']) startWorker(grid.url, { args: ['--name', name] });
});
afterAll(cleanUp);

/** Runs a search to its end, checks its certificate, and returns its primes. */
async function search(body: NewSearch): Promise<Prime[]> {
  const { id } = await grid.call('createSearch', { body: { ...body, proofs: true } });
  await grid.completed(id, HOUR_SECONDS);
  const primes: Prime[] = [];
  for (let cursor: string | null = ''; cursor !== null;) {
    const page: PrimesPage = await grid.call('listPrimes', {
      query: { search: id, cullen: body.cullen, limit: 1000, cursor: cursor || undefined },
    });
    primes.push(...page.items);
    cursor = page.next;
  }
  await grid.expectCertified(id);
  return primes;
}

it.each(Object.entries(SEQUENCES))('finds the published primes: %s', async (_, { body, nTo, ns }) => {
  const primes = await search({ ...body, n: `1..${nTo}` });
  expect(primes.map(({ n, cullen }) => ('cullen' in body ? cullen : n))).toEqual(ns);
});

const random = seededRandom(17n);
const below = (limit: number): number => Number(random(BigInt(limit)));
const BASES = [2, 3, 4, 5, 6, 8, 9, 10, 12, 16, 27, 36, 383, 1024, 65_537, 2 ** 20];
/** Ranges of k start just below these: perfect powers, and k far above b^n. */
const NOTABLE_KS = [1n, 27n, 64n, 2401n, 3n ** 20n, 10n ** 15n, 2n ** 62n];
const RANGES = BASES.flatMap((b) =>
  ([1, -1] as const).map((c) => {
    const near = NOTABLE_KS[below(NOTABLE_KS.length)]! - BigInt(below(8));
    const from = near < 1n ? 1n : near;
    return {
      b,
      c,
      from,
      to: from + 16n,
      nTo: Math.ceil((100 + below(200)) / Math.log2(b)),
      cullen: below(6) === 0,
    };
  }),
);

it.each(RANGES)(
  'gives the primes that PARI/GP gives: base $b, $c, from k = $from, indices: $cullen',
  async (range) => {
    const { b, c, from, to, nTo, cullen } = range;
    const loop = cullen ? `for(n=1,${nTo},k=n;` : `for(n=1,${nTo},for(k=${from},${to},if(k%${b}==0,next);`;
    const truth = gp(`${loop}x=k*${b}^n+(${c});if(isprime(x),print(x))${cullen ? ')' : '))'}`).filter(
      Boolean,
    );
    const primes = await search({ ...(cullen ? { cullen } : { k: `${from}..${to}` }), n: `1..${nTo}`, b, c });
    expect(primes.map((prime) => `${valueOf(candidateOfJson(prime))}`).toSorted()).toEqual(truth.toSorted());
  },
);

it('leaves a sound ledger, and no volunteer at fault', async () => {
  await grid.expectSound();
  const { items } = await grid.call('listWorkers');
  expect(items.map(({ volunteer, failures }) => [volunteer.trusted, failures])).toEqual([
    [false, 0],
    [false, 0],
  ]);
});
