import { present } from '../errors/index.js';
import { gcd, powerDividing } from '../math/index.js';
import type { DecideOptions } from '../methods/index.js';
import { valueOf, type Candidate } from '../numbers/index.js';
import { pieceLength, silent } from '../powers/index.js';
import type { Arithmetic, Ring } from '../ring/index.js';

/** The number a^(2^m) + b^(2^m). With a = 2 and b = 1 it is the Fermat number F_m. */
export interface FermatNumber {
  readonly a: number;
  readonly b: number;
  readonly m: number;
}

type Options = Pick<DecideOptions, 'onProgress' | 'threads'>;

const GREATEST_BASE = 12;
const PRIME_BASES = [2n, 3n, 5n, 7n, 11n];
/** Unless the prime is of special form, m is below n − TAIL only once in 2^TAIL times. */
const TAIL = 24;

/** q^(2^times) for each prime base q, one to a lane. */
function squarePrimeBases(
  candidate: Candidate,
  times: number,
  arithmetic: Arithmetic,
  options: Options,
): bigint[] {
  const { onProgress = silent, threads = 1 } = options;
  const forms = PRIME_BASES.map(() => ({ k: candidate.k, n: candidate.n, c: 1 as const }));
  const lanes = arithmetic.lanes(forms, { threads });
  const piece = pieceLength(valueOf(candidate));
  let powers = lanes.load(PRIME_BASES);
  for (let done = 0; done < times; done += piece) {
    powers = lanes.square(powers, Math.min(piece, times - done));
    onProgress(Math.min(1, (done + piece) / times));
  }
  return lanes.store(powers);
}

/** The same power of any base, from those of the primes. */
function powerOfBase<E>(ring: Ring<E>, base: bigint, primePowers: readonly bigint[]): E {
  let result = ring.load(1n);
  for (const [index, prime] of PRIME_BASES.entries()) {
    for (let part = powerDividing(prime, base); part > 1n; part /= prime) {
      result = ring.multiply(result, ring.load(present(primePowers[index])));
    }
  }
  return result;
}

/** The least j < limit with x^(2^j) + y^(2^j) = 0. */
function squaringsToOpposite<E>(ring: Ring<E>, x: E, y: E, limit: number): number | undefined {
  const zero = ring.load(0n);
  for (let j = 0; j < limit && !ring.equals(x, y); j++) {
    if (ring.equals(ring.add(x, y), zero)) return j;
    [x, y] = [ring.square(x, 1), ring.square(y, 1)];
  }
  return undefined;
}

/**
 * Every a^(2^m) + b^(2^m) with coprime b < a ≤ 12 that the prime k·2^n + 1 divides, in order of a and then b.
 * It does so exactly if a/b has order 2^(m+1), so each pair has one m at most, and m < n.
 */
export function fermatDivisors(
  candidate: Candidate,
  arithmetic: Arithmetic,
  options: Options = {},
): FermatNumber[] {
  const { n } = candidate;
  const skipped = Math.max(0, n - TAIL);
  const primePowers = squarePrimeBases(candidate, skipped, arithmetic, options);
  const ring = arithmetic.ring(valueOf(candidate));
  const bases = Array.from({ length: GREATEST_BASE }, (_, index) => {
    const base = BigInt(index + 1);
    const late = powerOfBase(ring, base, primePowers);
    return { base, late, last: ring.square(late, n - skipped) };
  });

  const found: FermatNumber[] = [];
  for (const a of bases) {
    for (const b of bases) {
      if (b.base >= a.base || gcd(a.base, b.base) !== 1n || !ring.equals(a.last, b.last)) continue;
      const early = ring.equals(a.late, b.late);
      const steps = early
        ? squaringsToOpposite(ring, ring.load(a.base), ring.load(b.base), skipped)
        : squaringsToOpposite(ring, a.late, b.late, n - skipped);
      if (steps === undefined) continue;
      found.push({ a: Number(a.base), b: Number(b.base), m: early ? steps : skipped + steps });
    }
  }
  return found;
}
