import { bitLength, eachPrime, primesUpTo } from '../math/index.js';
import { cullenCandidate, type Form, formOf, rootForm, rootOfBase } from '../numbers/index.js';
import { Columns, type KRun, type Region } from '../regions/index.js';
import { algebraicFactor, splitsAt } from './algebraic.js';
import { factorsOfBase, floorRoot } from './powers.js';

/** Every cell of the region that has an algebraic factor, in no order and perhaps more than once. */
export function* algebraicCells(region: Region): Generator<number> {
  const { nFrom, nTo } = region;
  const form = formOf(region);
  if (region.family === 'cullen') {
    for (const index of suspectIndices(region)) {
      if (algebraicFactor(cullenCandidate(index, form)) !== undefined) yield index - nFrom;
    }
    return;
  }
  const columns = new Columns(region.ks);
  const { root, power } = rootOfBase(form.b);
  const purePowers = Array.from({ length: power }, (_, shift) => BigInt(root) ** BigInt(shift));
  for (const [shift, k] of purePowers.entries()) {
    const column = columns.columnOf(k);
    if (column === undefined) continue;
    for (const n of rowsOfPurePower(region, shift)) yield (n - nFrom) * columns.count + column;
  }
  for (const { k, exponent, first } of powerClasses(region, region.ks)) {
    const column = purePowers.includes(k) ? undefined : columns.columnOf(k);
    if (column === undefined) continue;
    for (let n = first; n <= nTo; n += exponent) yield (n - nFrom) * columns.count + column;
  }
}

/** For k = root^shift. The number is then root^m + c, which splits by the factors of m, however large they are. */
function* rowsOfPurePower(region: Region, shift: number): Generator<number> {
  const { nFrom, nTo } = region;
  const { power } = rootOfBase(formOf(region).b);
  const form = rootForm(region);
  if (form.b === 2 && form.c === -1) {
    // 2^m − 1 splits just when m is composite.
    for (const prime of eachPrime(Math.sqrt(nTo * power + shift))) {
      const step = power % prime === 0 ? 1 : prime;
      let n = Math.max(nFrom, Math.ceil((prime * prime - shift) / power));
      const last = Math.min(nTo, n + step - 1);
      while (n <= last && (n * power + shift) % prime !== 0) n++;
      if (n <= last) for (; n <= nTo; n += step) yield n;
    }
    return;
  }
  for (let n = nFrom; n <= nTo; n++) {
    const m = n * power + shift;
    if ((m & (m - 1)) !== 0 || algebraicFactor({ k: 1n, n: m, form }) !== undefined) yield n;
  }
}

/** The indices of a region among which are all that have an algebraic factor. */
function* suspectIndices(region: Region): Generator<number> {
  const { nFrom, nTo } = region;
  const { b } = rootForm(region);
  for (let index = 1; index <= nTo; index *= b) if (index >= nFrom) yield index;
  for (const { k, exponent, first } of powerClasses(region, [{ from: BigInt(nFrom), to: BigInt(nTo) }])) {
    if ((Number(k) - first) % exponent === 0) yield Number(k);
  }
}

/** k·b^n is a power with this exponent (or 4x⁴) for n = first, and for every exponent-th n after it. */
interface PowerClass {
  readonly k: bigint;
  readonly exponent: number;
  readonly first: number;
}

/** The classes of each k in the intervals; but for a power of the base's root, only those of small exponents. */
function* powerClasses(region: Region, intervals: readonly KRun[]): Generator<PowerClass> {
  const form = formOf(region);
  const greatestK = intervals.at(-1)?.to ?? 0n;
  for (const exponent of [...primesUpTo(greatestExponent(greatestK, rootForm(region))), 4]) {
    if (!splitsAt(exponent, form.c)) continue;
    for (let first = region.nFrom; first <= Math.min(region.nTo, region.nFrom + exponent - 1); first++) {
      const least = leastMultiplier(form.b, first, exponent, greatestK);
      if (least === undefined || (region.family === 'proth' && least % BigInt(form.b) === 0n)) continue;
      for (const k of multiplesByPowers(least, exponent, intervals)) yield { k, exponent, first };
    }
  }
}

/**
 * If k has a prime that b lacks, the exponent divides that prime's power in k. Otherwise, unless k is a power of b,
 * some two primes have powers α, α′ in k and β, β′ in b with αβ′ ≠ α′β, and the exponent divides the difference.
 */
function greatestExponent(k: bigint, { b }: Form): number {
  const factors = factorsOfBase(b);
  return bitLength(k) * (factors.length === 1 ? 1 : Math.max(...factors.map(({ power }) => power)));
}

/** The least k that makes k·b^n a power with this exponent (or 4x⁴), unless that is above the limit. */
function leastMultiplier(b: number, n: number, exponent: number, limit: bigint): bigint | undefined {
  let k = exponent === 4 && b % 2 === 1 ? 4n : 1n;
  for (const { prime, power } of factorsOfBase(b)) {
    const wanted = exponent === 4 && prime === 2n ? 2 : 0;
    k *= prime ** BigInt((wanted + exponent - ((n * power) % exponent)) % exponent);
    if (k > limit) return undefined;
  }
  return k;
}

/** The numbers least · t^exponent that lie in the intervals. */
function* multiplesByPowers(least: bigint, exponent: number, intervals: readonly KRun[]): Generator<bigint> {
  let [t, k] = [1n, least];
  for (const { from, to } of intervals) {
    while (k <= to) {
      if (k >= from) yield k;
      t = (k >= from ? t : floorRoot((from - 1n) / least, exponent)) + 1n;
      k = least * t ** BigInt(exponent);
    }
  }
}
