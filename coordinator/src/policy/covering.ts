import type { Stop } from '@prothgrid/shared/api';
import { type Formed, formOf } from '@prothgrid/shared/numbers';
import { coveringSet } from '@prothgrid/shared/sieving';

/** The covering set of a k, as it is stored and shown. */
export function coveringOf(k: bigint, formed: Formed): Stop['covering'] {
  const set = coveringSet(k, formOf(formed));
  return (
    set && {
      period: set.period,
      primes: [...set.primes],
      ...(set.algebraic && { algebraic: [...set.algebraic] }),
    }
  );
}
