/** The backup's jobs, waiting results and kept proofs all serve to finish its work. */
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { cleanUp, prothgrid, scratchFolder } from './support/cli.js';
import { startWorker } from './support/grid.js';
import { BASE_5_PRIMES, IDS, restoreGrid } from './support/half-done-0008.js';
import { publishedPrimes } from './support/published.js';

/** The known prime factors of Fermat numbers with k ≤ 1,200,001 and 7 ≤ n ≤ 20. */
const DIVISORS =
  '5 7,52347 7,1 8,1071 8,11131 12,39 13,119 13,7 14,395937 14,1 16,37 16,397 16,973 16,1575 19,13 20';

afterAll(cleanUp);

it('finishes with every prime and hit, and a certificate that holds', async () => {
  const grid = await restoreGrid();
  // The worker that holds two of the jobs never comes back.
  for (const id of [IDS.proth, IDS.twins])
    await grid.call('changeSearch', { params: { id }, body: { leaseSeconds: 1 } });
  startWorker(grid.url);
  for (const id of Object.values(IDS)) await grid.completed(id);

  expect(await grid.primesOf(IDS.proth)).toEqual(publishedPrimes(5, 5, 5900, 7000));
  expect(await grid.primesOf(IDS.base5)).toEqual(BASE_5_PRIMES);
  expect(await grid.primesOf(IDS.divisors)).toEqual(DIVISORS.split(',').toSorted());
  expect(await grid.primesOf(IDS.twins)).toEqual(['52305 500', '55545 500']);
  await grid.expectSound();

  const path = join(scratchFolder(), 'range.cert');
  expect(await grid.command('search', 'export', `${IDS.proth}`, '--output', path)).toMatchObject({
    status: 0,
  });
  expect(JSON.parse((await prothgrid(['verify', path, '--json'])).stdout)).toMatchObject({
    valid: true,
    candidates: 1101,
    evidence: { recomputed: 0, prime: 1 },
  });
});
