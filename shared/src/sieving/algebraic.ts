import { bitLength, primesUpTo } from '../math/index.js';
import { type Candidate, cullenCandidate } from '../numbers/index.js';
import { type KSet, type Region, widthOf } from '../regions/index.js';

/**
 * Why k·2^n + 1 splits as a polynomial: k = root^exponent, and either
 * - the exponent is odd and divides n, so the number is x^exponent + 1, which x + 1 divides; or
 * - the exponent is 4 and n ≡ 2 (mod 4), so it is 4x⁴ + 1 = (2x² − 2x + 1)(2x² + 2x + 1).
 */
export interface AlgebraicForm {
  readonly root: bigint;
  readonly exponent: number;
}

export interface AlgebraicFactor extends AlgebraicForm {
  /** A proper factor, such as `3*2^7+1`. */
  readonly expression: string;
}

/** Whether the form proves the candidate composite. This is all that a checker needs to trust. */
export function confirmsAlgebraicForm({ k, n }: Candidate, { root, exponent }: AlgebraicForm): boolean {
  if (root < 1n || root > k || n < 1 || !Number.isSafeInteger(exponent) || exponent < 3) return false;
  if (exponent * (bitLength(root) - 1) >= bitLength(k) || root ** BigInt(exponent) !== k) return false;
  if (exponent % 2 === 1) return n % exponent === 0;
  // x = 1 gives 5 = 1 · 5.
  return exponent === 4 && n % 4 === 2 && (k > 1n || n > 2);
}

/** A proper factor that the number has by its form. The number itself is never built. */
export function algebraicFactor(candidate: Candidate): AlgebraicFactor | undefined {
  const { k, n } = candidate;
  for (const exponent of k === 1n ? leastOddPrimeFactor(n) : exponentsUpTo(bitLength(k))) {
    if (n % exponent !== firstN(exponent) % exponent) continue;
    const form = { root: floorRoot(k, exponent), exponent };
    if (confirmsAlgebraicForm(candidate, form)) return { ...form, expression: expressionOf(form, n) };
  }
  return undefined;
}

/** Every cell of the region that has an algebraic factor, in no order and perhaps more than once. */
export function* algebraicCells(region: Region): Generator<number> {
  const { nFrom, nTo } = region;
  if (region.family === 'cullen') {
    const oddParts = [...perfectPowers([{ from: 1n, to: BigInt(nTo | 1) }])].map(({ k }) => Number(k));
    for (const odd of [1, ...oddParts]) {
      for (let index = odd; index <= nTo; index *= 2) {
        if (index >= nFrom && algebraicFactor(cullenCandidate(index)) !== undefined) yield index - nFrom;
      }
    }
    return;
  }
  const width = Number(widthOf(region));
  if (region.ks[0]?.from === 1n) {
    for (let n = nFrom; n <= nTo; n++) if ((n & (n - 1)) !== 0) yield (n - nFrom) * width;
  }
  for (const { exponent, column } of perfectPowers(region.ks)) {
    const first = firstN(exponent);
    const start = first + Math.ceil((nFrom - first) / exponent) * exponent;
    for (let n = start; n <= nTo; n += exponent) yield (n - nFrom) * width + column;
  }
}

/** The members above 1 that are a fourth or an odd prime power, with their positions in the set. */
function* perfectPowers(ks: KSet): Generator<{ k: bigint; exponent: number; column: number }> {
  for (const exponent of exponentsUpTo(bitLength(ks.at(-1)?.to ?? 0n))) {
    let root = 3n;
    let k = root ** BigInt(exponent);
    let before = 0n;
    for (const { from, to } of ks) {
      while (k <= to) {
        if (k >= from) yield { k, exponent, column: Number(before + (k - from) / 2n) };
        root = k >= from ? root + 2n : (floorRoot(from - 1n, exponent) + 1n) | 1n;
        k = root ** BigInt(exponent);
      }
      before += (to - from) / 2n + 1n;
    }
  }
}

function exponentsUpTo(bits: number): number[] {
  return [...primesUpTo(bits).slice(1), 4];
}

/** The form applies to this n, and to every exponent-th one after it. */
function firstN(exponent: number): number {
  return exponent === 4 ? 2 : exponent;
}

/** As a list of one, or of none for a power of two. */
function leastOddPrimeFactor(n: number): number[] {
  let odd = n;
  while (odd > 0 && odd % 2 === 0) odd /= 2;
  for (let divisor = 3; divisor * divisor <= odd; divisor += 2) if (odd % divisor === 0) return [divisor];
  return odd > 1 ? [odd] : [];
}

/** ⌊x^(1/exponent)⌋ for x ≥ 1, by Newton's iteration from above. */
function floorRoot(x: bigint, exponent: number): bigint {
  if (bitLength(x) <= exponent) return 1n;
  const power = BigInt(exponent);
  let root = 1n << BigInt(Math.ceil(bitLength(x) / exponent));
  for (;;) {
    const next = ((power - 1n) * root + x / root ** (power - 1n)) / power;
    if (next >= root) return root;
    root = next;
  }
}

function expressionOf({ root, exponent }: AlgebraicForm, n: number): string {
  const term = (factor: bigint, twos: number): string => `${factor === 1n ? '' : `${factor}*`}2^${twos}`;
  if (exponent !== 4) return `${term(root, n / exponent)}+1`;
  return `${term(root * root, n / 2)}+${term(root, (n + 2) / 4)}+1`;
}
