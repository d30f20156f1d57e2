import type { Grid } from '@prothgrid/coordinator/grid';
import { describeSearch, listCoverings, listSearchPrimes } from '@prothgrid/coordinator/run';
import {
  describeCoveringSet,
  indexedForm,
  plainNumber,
  restate,
  type SearchDetail,
} from '@prothgrid/shared/api';
import { formatCount, plural } from '@prothgrid/shared/units';
import { print, printJson, tell } from '../../terminal/output.js';

function summaryOf(search: SearchDetail, primes: number): string {
  const parts = (['sieved', 'tested', 'reused', 'skipped'] as const)
    .filter((counter) => search[counter] > 0)
    .map((counter) => `${formatCount(search[counter])} ${counter}`);
  const found = plural(primes, 'prime');
  return `${found} among ${plural(search.candidates, 'candidate')}: ${parts.join(', ')}.`;
}

/** Prints the primes of a finished search, and tells what the answer rests on. */
export async function reportRun(grid: Grid, searchId: number, json = false): Promise<void> {
  const search = await describeSearch(grid, searchId);
  const primes = await listSearchPrimes(grid, searchId);
  const coverings = await listCoverings(grid, searchId);
  const { candidates, sieved, tested, reused, skipped, assumed, imported } = search;
  if (json) {
    await printJson({
      primes: primes.map(({ k, b, n, c, cullen }) => ({ k, b, n, c, cullen })),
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
      await print(
        plainNumber(index === undefined ? restate(prime, search) : indexedForm(prime, index, search)),
      );
    }
    for (const { k, ...covering } of coverings)
      await print(`# k = ${k} gives no prime: ${describeCoveringSet(covering)}`);
    tell(summaryOf(search, primes.length));
  }
  if (assumed > 0)
    tell(`Complete, given the sieve file: ${formatCount(assumed)} candidates rest on that file alone.`);
  if (imported > 0)
    tell(`${formatCount(imported)} composites rest on imported results, and are not verified.`);
}
