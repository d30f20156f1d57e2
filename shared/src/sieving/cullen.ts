/**
 * Divisibility rules for the Cullen numbers C(n) = n·2^n + 1, as listed in Sze's "Deterministic
 * Primality Proving on Proth Numbers". Throughout, p is a prime below 2^26 that does not divide the base.
 * The rules say that p divides; it may then be the number itself, as for C(1) = 3.
 */
import { type Form, PROTH } from '../numbers/index.js';

/** p divides C((p + 1)/2) if 2 is no square modulo p, and C((3p − 1)/2) if it is. */
export function cullenIndexByLegendre(p: number): number {
  return p % 8 === 3 || p % 8 === 5 ? (p + 1) / 2 : (3 * p - 1) / 2;
}

/**
 * Every index from `from` to `to` for which p divides C(n) = n·b^n + c, in no order, in at most p steps.
 * p divides C((c·b^j − j)(p − 1) − j) for each j ≥ 0, and with C(n) it divides C(n + p(p − 1)). The
 * j below p − 1 give one index in each class modulo p − 1, so there are no others.
 */
export function* cullenIndicesDivisibleBy(
  p: number,
  from: number,
  to: number,
  { b, c }: Form = PROTH,
): Generator<number> {
  const period = p * (p - 1);
  for (let j = 0, power = (p + c) % p; j < p - 1; j++, power = (b * power) % p) {
    const index = ((power - j + p) % p) * (p - 1) - j;
    for (let n = index + Math.ceil((from - index) / period) * period; n <= to; n += period) yield n;
  }
}
