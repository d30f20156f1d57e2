import { gcd, splitTwos } from '../math/index.js';

/** For every n one of the primes is a proper factor of k·2^n + 1; which one depends on n mod period. */
export interface CoveringSet {
  readonly period: number;
  readonly primes: readonly number[];
}

/** Sets are sought among the periods that divide this: 2^6 · 3^2 · 5 · 7. */
const COMMON_PERIOD = 20_160;
/** A prime of greater order covers too few n to matter. */
const MAX_ORDER = 180;
/** Divisors of 2^order − 1 are tried up to this many times the order. */
const TRIAL_STEPS = 4096;

const PERIODS = Array.from({ length: COMMON_PERIOD }, (_, index) => index + 1).filter(
  (period) => COMMON_PERIOD % period === 0,
);

interface CoveringPrime {
  readonly prime: bigint;
  /** The order of 2. */
  readonly order: number;
  /** From k mod prime to the class of n, modulo the order, that the prime divides. */
  readonly classes: ReadonlyMap<bigint, number>;
}

interface Congruence {
  readonly prime: bigint;
  readonly order: number;
  readonly n: number;
}

let coveringPrimes: readonly CoveringPrime[] | undefined;

/** A covering set of the least period, with no prime to spare, if k has one among primes of small order. */
export function coveringSet(k: bigint): CoveringSet | undefined {
  coveringPrimes ??= findCoveringPrimes();
  const congruences: Congruence[] = [];
  for (const { prime, order, classes } of coveringPrimes) {
    const n = classes.get(k % prime);
    if (n === undefined) continue;
    const isTerm = k < prime && splitTwos(prime - 1n).odd === splitTwos(k).odd;
    if (!isTerm) congruences.push({ prime, order, n });
  }
  if (!covers(congruences, COMMON_PERIOD)) return undefined;
  for (const period of PERIODS) {
    let needed = congruences.filter(({ order }) => period % order === 0);
    if (!covers(needed, period)) continue;
    for (const spare of needed.toReversed()) {
      const others = needed.filter((congruence) => congruence !== spare);
      if (covers(others, period)) needed = others;
    }
    return { period, primes: needed.map(({ prime }) => Number(prime)) };
  }
  return undefined;
}

function covers(congruences: readonly Congruence[], period: number): boolean {
  for (let n = 0; n < period; n++) {
    if (!congruences.some((congruence) => n % congruence.order === congruence.n)) return false;
  }
  return true;
}

function findCoveringPrimes(): CoveringPrime[] {
  return PERIODS.filter((order) => order > 1 && order <= MAX_ORDER)
    .flatMap((order) =>
      primesOfOrder(order).map((prime) => {
        const classes = new Map<bigint, number>();
        for (let n = 0; n < order; n++) classes.set(prime - ((1n << BigInt(order - n)) % prime), n);
        return { prime, order, classes };
      }),
    )
    .toSorted((a, b) => Number(a.prime - b.prime));
}

/** The primes modulo which 2 has this order, as far as trial division finds them. Each is 1 modulo it. */
function primesOfOrder(order: number): bigint[] {
  let rest = (1n << BigInt(order)) - 1n;
  for (const divisor of PERIODS.filter((period) => period < order && order % period === 0)) {
    const earlier = (1n << BigInt(divisor)) - 1n;
    for (let common = gcd(rest, earlier); common > 1n; common = gcd(rest, earlier)) rest /= common;
  }
  const primes: bigint[] = [];
  const step = BigInt(order);
  for (let trial = step + 1n, tried = 0; tried < TRIAL_STEPS; trial += step, tried++) {
    if (trial * trial > rest) return rest > 1n ? [...primes, rest] : primes;
    if (rest % trial === 0n) primes.push(trial);
    while (rest % trial === 0n) rest /= trial;
  }
  return primes;
}
