import type { Grid } from '@prothgrid/coordinator/grid';
import { describeSearch, listCoverings, listSearchPrimes } from '@prothgrid/coordinator/run';
import {
  describeCoveringSet,
  describeHunt,
  indexedForm,
  plainNumber,
  type Prime,
  restate,
  type SearchDetail,
} from '@prothgrid/shared/api';
import { formatCount, formatDivisibility, plural } from '@prothgrid/shared/units';
import { print, printJson, tell } from '../../terminal/output.js';

function summaryOf(search: SearchDetail, primes: number): string {
  const parts = (['sieved', 'tested', 'reused', 'skipped'] as const)
    .filter((counter) => search[counter] > 0)
    .map((counter) => `${formatCount(search[counter])} ${counter}`);
  const found = plural(primes, search.hunt === undefined ? 'prime' : 'hit');
  return `${found} among ${plural(search.candidates, 'candidate')}: ${parts.join(', ')}.`;
}

/** For a hit of a hunt for divisors: the m of its Fermat number, and all that it divides in the bases that were hunted. */
function divisorFields(
  { bases }: SearchDetail,
  prime: Pick<Prime, 'divides'>,
): { fermat?: number | undefined; divides?: Prime['divides'] } {
  if (bases === undefined) return {};
  const plain = prime.divides.filter(({ b }) => b === 1);
  return { fermat: plain.find(({ a }) => a === 2)?.m, divides: plain.filter(({ a }) => bases.includes(a)) };
}

/** Prints the primes of a finished search, and tells what the answer rests on. */
export async function reportRun(grid: Grid, searchId: number, json = false): Promise<void> {
  const search = await describeSearch(grid, searchId);
  const primes = await listSearchPrimes(grid, searchId);
  const coverings = await listCoverings(grid, searchId);
  const { candidates, sieved, tested, reused, skipped, assumed, imported } = search;
  if (json) {
    await printJson({
      hunt: search.hunt,
      primes: primes.map(({ k, b, n, c, cullen, ...prime }) => ({
        k,
        b,
        n,
        c,
        cullen,
        ...divisorFields(search, prime),
      })),
      candidates,
      sieved,
      tested,
      reused,
      skipped,
      assumed: assumed > 0 ? assumed : undefined,
      imported: imported > 0 ? imported : undefined,
      coverings: coverings.length > 0 ? coverings : undefined,
    });
  } else {
    for (const prime of primes) {
      const index = search.family === 'cullen' ? prime.cullen : undefined;
      const number = plainNumber(
        index === undefined ? restate(prime, search) : indexedForm(prime, index, search),
      );
      const { divides = [] } = divisorFields(search, prime);
      await print(
        divides.length === 0 ? number : `${number} # divides ${divides.map(formatDivisibility).join(', ')}`,
      );
    }
    for (const { k, ...covering } of coverings)
      await print(`# k = ${k} gives no prime: ${describeCoveringSet(covering)}`);
    tell(summaryOf(search, primes.length));
    if (search.hunt !== undefined) tell(describeHunt({ ...search, hunt: search.hunt }));
  }
  if (assumed > 0)
    tell(`Complete, given the sieve file: ${formatCount(assumed)} candidates rest on that file alone.`);
  if (imported > 0)
    tell(`${formatCount(imported)} composites rest on imported results, and are not verified.`);
}
