import type { Stop } from '@prothgrid/shared/api';
import type { Grid } from '../../core/context.js';

export type Covering = NonNullable<Stop['covering']> & { readonly k: string };

/** The k of a search that were settled by a covering set, with their sets. */
export async function listCoverings({ db }: Grid, searchId: number): Promise<Covering[]> {
  const stops = await db.$queryRaw<{ k: string; covering: NonNullable<Stop['covering']> }[]>`
    SELECT k::text, covering FROM stops s WHERE search_id = ${searchId} AND n IS NULL ORDER BY s.k`;
  return stops.map(({ k, covering: { period, primes, ...rest } }) => ({ k, period, primes, ...rest }));
}
