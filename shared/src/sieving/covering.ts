import { gcd, mod } from '../math/index.js';
import { candidateOf, type Form, formCode, hasProthForm, PROTH, rootOfBase } from '../numbers/index.js';
import { SMALL_SIEVE_LIMIT } from '../regions/index.js';
import { algebraicFormAt, splitsAt } from './algebraic.js';
import { factorsOfBase, floorRoot } from './powers.js';

/** For every n, k·b^n + c has one of the primes or an algebraic factor as a proper one; n mod period tells which. */
export interface CoveringSet {
  readonly period: number;
  readonly primes: readonly number[];
  /** If the primes leave some n: the exponents of the algebraic forms that those have. Never for k·2^n + 1. */
  readonly algebraic?: readonly number[] | undefined;
}

/** Sets are sought among the periods that divide this: 2^6 · 3^2 · 5 · 7. */
const COMMON_PERIOD = 20_160;
/** A prime of greater order covers too few n to matter. */
const MAX_ORDER = 180;
/** Divisors of b^order − 1 are tried up to this many times the order. */
const TRIAL_STEPS = 4096;
/** The exponents of algebraic forms that divide the common period. */
const EXPONENTS = [2, 3, 4, 5, 7];
const MOST_KEPT_FORMS = 64;

const PERIODS = Array.from({ length: COMMON_PERIOD }, (_, index) => index + 1).filter(
  (period) => COMMON_PERIOD % period === 0,
);

interface CoveringPrime {
  readonly prime: bigint;
  /** The order of b. */
  readonly order: number;
  /** From k mod prime to the class of n, modulo the order, that the prime divides. */
  readonly classes: ReadonlyMap<bigint, number>;
}

/** A class of n, with the prime that divides its numbers or the exponent of their algebraic form. */
interface Congruence {
  readonly prime?: bigint;
  readonly exponent?: number;
  readonly order: number;
  readonly n: number;
}

const primesOfForms = new Map<number, readonly CoveringPrime[]>();

/**
 * A covering set of the least period, with nothing to spare, if k has one among primes of small order. k, n and
 * the form are as a range writes them, so the base may be a perfect power.
 */
export function coveringSet(k: bigint, form: Form = PROTH): CoveringSet | undefined {
  const congruences: Congruence[] = [];
  for (const { prime, order, classes } of coveringPrimes(form)) {
    const n = classes.get(k % prime);
    if (n === undefined || isTerm(prime, k, form)) continue;
    if (order === 1) return { period: 1, primes: [Number(prime)] };
    congruences.push({ prime, order, n });
  }
  if (!hasProthForm({ form })) congruences.push(...algebraicCongruences(k, form));
  if (!covers(congruences, COMMON_PERIOD)) return undefined;
  for (const period of PERIODS) {
    let needed = congruences.filter(({ order }) => period % order === 0);
    if (!covers(needed, period)) continue;
    for (const spare of needed.toReversed()) {
      const others = needed.filter((congruence) => congruence !== spare);
      if (covers(others, period)) needed = others;
    }
    const primes = needed.flatMap(({ prime }) => (prime === undefined ? [] : [Number(prime)]));
    const algebraic = needed.flatMap(({ exponent }) => exponent ?? []);
    return { period, primes, ...(algebraic.length > 0 && { algebraic }) };
  }
  return undefined;
}

/** Whether p is itself k·b^n + c for some n ≥ 1, and so no proper factor there. */
export function isTerm(p: bigint, k: bigint, { b, c }: Form): boolean {
  let product = k * BigInt(b);
  while (product + BigInt(c) < p) product *= BigInt(b);
  return product + BigInt(c) === p;
}

/** A class is judged by its first n, which is the only one whose algebraic factor could be 1. */
function* algebraicCongruences(k: bigint, form: Form): Generator<Congruence> {
  let rest = k;
  for (const { prime } of factorsOfBase(2 * form.b)) while (rest % prime === 0n) rest /= prime;
  for (const exponent of EXPONENTS) {
    if (!splitsAt(exponent, form.c) || floorRoot(rest, exponent) ** BigInt(exponent) !== rest) continue;
    const order = exponent / Number(gcd(BigInt(exponent), BigInt(rootOfBase(form.b).power)));
    for (let n = 1; n <= order; n++) {
      if (algebraicFormAt(candidateOf(k, n, form), exponent)) yield { exponent, order, n: n % order };
    }
  }
}

function covers(congruences: readonly Congruence[], period: number): boolean {
  for (let n = 0; n < period; n++) {
    if (!congruences.some((congruence) => n % congruence.order === congruence.n)) return false;
  }
  return true;
}

function coveringPrimes(form: Form): readonly CoveringPrime[] {
  if (primesOfForms.size > MOST_KEPT_FORMS) primesOfForms.clear();
  const primes = primesOfForms.get(formCode({ form })) ?? findCoveringPrimes(form);
  primesOfForms.set(formCode({ form }), primes);
  return primes;
}

/**
 * A look-up knows a candidate, but not the base that its range was written in. So except for k·2^n + 1, the primes
 * are such that the small sieve finds a factor of each covered candidate again.
 */
function findCoveringPrimes(form: Form): CoveringPrime[] {
  const base = BigInt(form.b);
  return PERIODS.filter((order) => order <= MAX_ORDER)
    .flatMap((order) =>
      primesOfOrder(base, order)
        .filter((prime) => hasProthForm({ form }) || prime <= SMALL_SIEVE_LIMIT)
        .map((prime) => {
          const classes = new Map<bigint, number>();
          for (let n = order - 1, k = mod(BigInt(-form.c), prime); n >= 0; n--) {
            k = (k * base) % prime;
            classes.set(k, n);
          }
          return { prime, order, classes };
        }),
    )
    .toSorted((a, b) => Number(a.prime - b.prime));
}

/** The primes modulo which the base has this order, as far as trial division finds them. Each is 1 modulo it. */
function primesOfOrder(base: bigint, order: number): bigint[] {
  let rest = base ** BigInt(order) - 1n;
  for (const divisor of PERIODS.filter((period) => period < order && order % period === 0)) {
    const earlier = base ** BigInt(divisor) - 1n;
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
