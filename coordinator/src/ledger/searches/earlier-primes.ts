import { decoded, type NumberKey, placeColumns } from '../../core/forms.js';
import { inRange } from '../../core/sql.js';
import type { Search } from '../../generated/client.js';
import type { Tx } from '../../storage/index.js';
import { rangeOf } from '../rows/region.js';
import { linkPrimes } from '../rows/stops.js';

/**
 * A k whose first prime is on record, below the range of a search for first primes, has nothing left to find.
 * A prime that is still held back does not stop it, since that would give the prime away.
 */
export async function stopAtEarlierPrimes(tx: Tx, search: Search): Promise<void> {
  if (!search.firstPrime || search.source === 'list') return;
  const below = { ...rangeOf(search), nFrom: 1, nTo: search.nFrom - 1 };
  const primes = await tx.$queryRaw<NumberKey[]>`
    SELECT k, min(n) AS n, form AS "formCode" FROM primes
    WHERE ${inRange(below)} AND (public_at <= now() OR public_at <= found_at) GROUP BY k, form, ${placeColumns(below).k}`;
  await linkPrimes(tx, search, primes.map(decoded));
}
