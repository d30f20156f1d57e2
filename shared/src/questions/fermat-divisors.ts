import { present } from '../errors/index.js';
import { gcd, powerDividing, product } from '../math/index.js';
import type { DecideOptions } from '../methods/index.js';
import { candidateOf, formatCandidate, hasProthForm, valueOf, type Candidate } from '../numbers/index.js';
import { silent } from '../powers/index.js';
import { modulusOfCandidate, planRun, ProthRun } from '../proth/index.js';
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

/** From here a checked run is quicker than plain squarings, since it need only sample the round-off. */
const LEAST_CHECKED_SQUARINGS = 4096;

/** q^(2^times) for each base q, one to a lane. */
function squareBases(
  candidate: Candidate,
  bases: readonly bigint[],
  times: number,
  arithmetic: Arithmetic,
  { onProgress = silent, threads = 1 }: Options,
): bigint[] {
  const lanes = arithmetic.lanes(
    bases.map(() => modulusOfCandidate(candidate)),
    { threads },
  );
  if (times < LEAST_CHECKED_SQUARINGS) {
    const powers = lanes.store(lanes.square(lanes.load(bases), times));
    onProgress(1);
    return powers;
  }
  // A Proth test of 2^(times + 1) + 1 has the very exponent that is wanted here.
  const plan = planRun(bases.map((base) => ({ candidate: { k: 1n, n: times + 1 }, base: Number(base) })));
  const run: ProthRun = new ProthRun(lanes, plan, {
    name: formatCandidate(candidate),
    tick: () => onProgress(run.fraction),
  });
  return run.finish().map(({ residue }) => residue);
}

/** A prime base that divides k once, where the other prime bases make up the rest of k. */
function dependentBase(k: bigint): bigint | undefined {
  const smooth = product(PRIME_BASES.map((prime) => powerDividing(prime, k))) === k;
  return smooth ? PRIME_BASES.find((prime) => powerDividing(prime, k) === prime) : undefined;
}

/** The same power of any product of the prime bases, from those of the primes. */
function powerOfBase<E>(ring: Ring<E>, base: bigint, primePowers: ReadonlyMap<bigint, E>): E {
  const factors: E[] = [];
  for (const [prime, power] of primePowers) {
    for (let part = powerDividing(prime, base); part > 1n; part /= prime) factors.push(power);
  }
  return factors.length === 0 ? ring.load(1n) : factors.reduce((a, b) => ring.multiply(a, b));
}

/**
 * q^(2^times) for each prime base q. Each costs as much as a test, since their characters are independent,
 * but for one relation: k·2^n ≡ −1. Where k is made of the bases, that gives one of them from the others.
 */
function squarePrimeBases<E>(
  ring: Ring<E>,
  candidate: Candidate,
  times: number,
  arithmetic: Arithmetic,
  options: Options,
): Map<bigint, E> {
  const { k, n } = candidate;
  const dependent = times === 0 ? undefined : dependentBase(k);
  const bases = PRIME_BASES.filter((prime) => prime !== dependent);
  const values = squareBases(candidate, bases, times, arithmetic, options);
  const powers = new Map(bases.map((prime, lane) => [prime, ring.load(present(values[lane]))]));
  if (dependent === undefined) return powers;
  const inverse = ring.multiply(
    powerOfBase(ring, k / dependent, powers),
    ring.power(present(powers.get(2n)), BigInt(n)),
  );
  // The order of any of these powers divides k·2^(n − times).
  return powers.set(dependent, ring.power(inverse, (k << BigInt(n - times)) - 1n));
}

/** The least j < limit with x^(2^j) + y^(2^j) = 0. */
export function squaringsToOpposite<E>(ring: Ring<E>, x: E, y: E, limit: number): number | undefined {
  const zero = ring.load(0n);
  for (let j = 0; j < limit && !ring.equals(x, y); j++) {
    if (ring.equals(ring.add(x, y), zero)) return j;
    [x, y] = [ring.square(x, 1), ring.square(y, 1)];
  }
  return undefined;
}

/** The same number as k·2^n + 1, however large that k. */
function inProthForm(prime: Candidate): Candidate {
  return hasProthForm(prime) ? prime : candidateOf(valueOf(prime) - 1n, 0);
}

/** The Fermat number that the prime k·2^n + 1 divides, if any, for the price of one test. */
export function trueFermatDivisor(
  prime: Candidate,
  arithmetic: Arithmetic,
  options: Options = {},
): FermatNumber | undefined {
  const candidate = inProthForm(prime);
  const { n } = candidate;
  const skipped = Math.max(0, n - TAIL);
  const ring = arithmetic.ring(valueOf(candidate));
  const one = ring.load(1n);
  const late = ring.load(present(squareBases(candidate, [2n], skipped, arithmetic, options)[0]));
  const early = ring.equals(late, one);
  const steps = early
    ? squaringsToOpposite(ring, ring.load(2n), one, skipped)
    : squaringsToOpposite(ring, late, one, n - skipped);
  return steps === undefined ? undefined : { a: 2, b: 1, m: early ? steps : skipped + steps };
}

/**
 * Every a^(2^m) + b^(2^m) with coprime b < a ≤ 12 that the prime k·2^n + 1 divides, in order of a and then b.
 * It does so exactly if a/b has order 2^(m+1), so each pair has one m at most, and m < n.
 */
export function fermatDivisors(
  prime: Candidate,
  arithmetic: Arithmetic,
  options: Options = {},
): FermatNumber[] {
  const candidate = inProthForm(prime);
  const { n } = candidate;
  const skipped = Math.max(0, n - TAIL);
  const ring = arithmetic.ring(valueOf(candidate));
  const primePowers = squarePrimeBases(ring, candidate, skipped, arithmetic, options);
  const lastPowers = new Map(
    [...primePowers].map(([base, power]) => [base, ring.square(power, n - skipped)]),
  );
  const bases = Array.from({ length: GREATEST_BASE }, (_, index) => {
    const base = BigInt(index + 1);
    return { base, last: ring.store(powerOfBase(ring, base, lastPowers)) };
  });

  const found: FermatNumber[] = [];
  for (const a of bases) {
    for (const b of bases) {
      if (b.base >= a.base || gcd(a.base, b.base) !== 1n || a.last !== b.last) continue;
      const [lateA, lateB] = [a, b].map(({ base }) => powerOfBase(ring, base, primePowers));
      const early = ring.equals(lateA, lateB);
      const steps = early
        ? squaringsToOpposite(ring, ring.load(a.base), ring.load(b.base), skipped)
        : squaringsToOpposite(ring, lateA, lateB, n - skipped);
      if (steps === undefined) continue;
      found.push({ a: Number(a.base), b: Number(b.base), m: early ? steps : skipped + steps });
    }
  }
  return found;
}
