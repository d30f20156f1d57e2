import { present } from '@prothgrid/shared/errors';
import type { Candidate } from '@prothgrid/shared/numbers';
import { placeOf } from '@prothgrid/shared/regions';
import { formedOf } from '../../core/forms.js';
import { array, candidateTable } from '../../core/sql.js';
import type { Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';

export type Stopping = Pick<Search, 'id' | 'firstPrime' | 'family' | 'formCode'>;

/** A candidate of the search by the k and n that the search gives it. */
export function placeIn(search: Stopping, candidate: Candidate): { k: bigint; n: number } {
  return present(placeOf({ family: search.family, ...formedOf(search) }, candidate));
}

/** Says which of these candidates lie past the first prime of their k, in a search that stops there. */
export async function stopRule(
  tx: Tx,
  search: Stopping,
  candidates: readonly Candidate[],
): Promise<(candidate: Candidate) => boolean> {
  if (!search.firstPrime) return () => false;
  const ks = new Set(candidates.map((candidate) => placeIn(search, candidate).k));
  const stops = await tx.$queryRaw<{ k: bigint; n: number }[]>`
    SELECT k, n FROM stops WHERE search_id = ${search.id} AND n IS NOT NULL AND k = ANY(${array('bigint', [...ks])})`;
  const lastN = new Map(stops.map(({ k, n }) => [k, n]));
  return (candidate) => {
    const { k, n } = placeIn(search, candidate);
    return n > (lastN.get(k) ?? Infinity);
  };
}

/** Lists recorded primes under a search. If it stops at first primes, the least n of each k stands. */
export async function linkPrimes(tx: Tx, search: Stopping, primes: readonly Candidate[]): Promise<void> {
  if (primes.length === 0) return;
  await tx.$executeRaw`
    INSERT INTO search_primes (search_id, prime_id)
    SELECT ${search.id}, id FROM primes JOIN ${candidateTable(primes)} USING (k, n, form) ORDER BY id
    ON CONFLICT DO NOTHING`;
  if (!search.firstPrime) return;
  const places = candidateTable(primes.map((prime) => placeIn(search, prime)));
  await tx.$executeRaw`
    INSERT INTO stops (search_id, k, n) SELECT ${search.id}, k, min(n) FROM ${places} GROUP BY k ORDER BY k
    ON CONFLICT (search_id, k) DO UPDATE SET n = LEAST(stops.n, EXCLUDED.n)`;
}
