import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addressOf, type NewSearch, type Prime, type PrimesPage } from '@prothgrid/shared/api';
import { seededRandom } from '@prothgrid/shared/math';
import { candidateOfJson, valueOf } from '@prothgrid/shared/numbers';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { gp } from '../shared/src/methods/testing/oracles.js';
import { cleanUp, prothgrid, scratchFolder } from './support/cli.js';
import { startGrid, startWorker, type TestGrid } from './support/grid.js';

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
  const file = join(scratchFolder(), 'range.cert');
  const response = await fetch(grid.url + addressOf('searchCertificate', { params: { id } }));
  writeFileSync(file, Buffer.from(await response.arrayBuffer()));
  const { stdout } = await prothgrid(['verify', file, '--json']);
  expect(JSON.parse(stdout)).toMatchObject({ valid: true, coverage: 'complete' });
  return primes;
}

it('finds the primes 3·2^n − 1 of OEIS A002235', async () => {
  const primes = await search({ k: 3, n: '1..50000', c: -1 });
  // prettier-ignore
  expect(primes.map(({ n }) => n)).toEqual([
    1, 2, 3, 4, 6, 7, 11, 18, 34, 38, 43, 55, 64, 76, 94, 103, 143, 206, 216, 306, 324, 391, 458, 470, 827, 1274,
    3276, 4204, 5134, 7559, 12676, 14898, 18123, 18819, 25690, 26459, 41628,
  ]);
});

it('finds the Woodall primes of OEIS A002234', async () => {
  const primes = await search({ cullen: true, n: '1..25000', c: -1 });
  // prettier-ignore
  expect(primes.map(({ cullen }) => cullen)).toEqual([
    2, 3, 6, 30, 75, 81, 115, 123, 249, 362, 384, 462, 512, 751, 822, 5312, 7755, 9531, 12379, 15822, 18885, 22971, 23005,
  ]);
});

it('finds the primes n·3^n + 1 of OEIS A006552', async () => {
  const primes = await search({ cullen: true, n: '1..8000', b: 3 });
  expect(primes.map(({ cullen }) => cullen)).toEqual([2, 8, 32, 54, 114, 414, 1400, 1850, 2848, 4874, 7268]);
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
