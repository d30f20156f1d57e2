import { jacobi, largeGcd, lcm, powerDividing } from '../../math/index.js';
import { cofactorPowers, lucasTerm, raise, round, silent, type Raiser } from '../../powers/index.js';
import type { Ring } from '../../ring/index.js';
import type { ProofOf } from '../format.js';
import { demand, demandOdd, type Claim } from './claim.js';

type Sides = Partial<Pick<ProofOf<'combined'>, 'minus' | 'plus'>>;

/** The part of `order` that is made of the listed primes. */
function factoredPart(order: bigint, primes: readonly bigint[] | undefined): bigint {
  if (primes === undefined) return 1n;
  let rest = order;
  demand(primes[0] === 2n, 'the first prime of a list is not 2');
  for (const prime of primes) {
    demand(prime > 1n && rest % prime === 0n, 'a listed prime is repeated, or does not divide N ± 1');
    rest /= powerDividing(prime, rest);
  }
  return order / rest;
}

/** Shows that modulo every prime factor of N, the order of the element is a multiple of the factored part. */
function demandFullOrder(ring: Ring, identity: bigint, powers: unknown[], power: Raiser<unknown>): void {
  const neutral = ring.load(identity);
  demand(
    ring.equals(power(powers[0], 2n, silent), neutral),
    'the order of the element does not divide N ± 1',
  );
  const differences = powers.map((x) => ring.subtract(x, neutral)).reduce((a, b) => ring.multiply(a, b));
  demand(largeGcd(ring.modulus, ring.store(differences)) === 1n, 'the order of the element is too small');
}

/**
 * With F the factored part of N − 1 and G that of N + 1, every prime factor of N is 1 or N modulo
 * L = lcm(F, G). If (L + 1)² > N, the only number left that could be a factor up to √N is N mod L.
 * Returns the primes that the proof relies on.
 */
export function checkNeighbours(claim: Claim, { minus, plus }: Sides): bigint[] {
  const { value } = claim;
  demandOdd(value);
  const modulus = lcm(factoredPart(value - 1n, minus?.primes), factoredPart(value + 1n, plus?.primes));
  demand((modulus + 1n) ** 2n > value, 'the factored part does not reach √N');
  const suspect = value % modulus;
  demand(suspect === 1n || suspect === value || value % suspect !== 0n, 'N mod L divides the number');

  const ring = claim.ring();
  const sides = minus && plus ? 2 : 1;
  if (minus) {
    const power: Raiser<unknown> = (x, exponent, report) => raise(ring, x, exponent, report);
    const progress = round(claim.progress, 0, sides);
    const powers = cofactorPowers(power, ring.load(minus.witness), value - 1n, minus.primes, progress);
    demandFullOrder(ring, 1n, powers, power);
  }
  if (plus) {
    demand(jacobi(plus.parameter ** 2n - 4n, value) === -1, 'the Jacobi symbol of P² − 4 is not −1');
    const power: Raiser<unknown> = (x, exponent, report) => lucasTerm(ring, x, exponent, report);
    const progress = round(claim.progress, sides - 1, sides);
    const powers = cofactorPowers(power, ring.load(plus.parameter), value + 1n, plus.primes, progress);
    demandFullOrder(ring, 2n, powers, power);
  }
  return [...(minus?.primes ?? []), ...(plus?.primes ?? [])];
}

export function checkPratt(claim: Claim, proof: ProofOf<'pratt'>): bigint[] {
  const order = claim.value - 1n;
  demand(factoredPart(order, proof.primes) === order, 'the primes are not all those of N − 1');
  return checkNeighbours(claim, { minus: proof });
}
