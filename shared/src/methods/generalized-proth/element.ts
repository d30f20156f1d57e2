import { present } from '../../errors/index.js';
import { cyclotomicPolynomial, modInverse, properDivisors, smallModPow } from '../../math/index.js';
import type { CyclotomicPart, CyclotomicRing } from '../../powers/index.js';
import { cofactorOf, type NonResidue } from './symbol.js';

/** The least member of each coset of ⟨N⟩ in the units modulo m. */
function cosetRepresentatives(residue: number, { m, order }: CyclotomicPart): number[] {
  const multiples = (i: number): number[] =>
    Array.from({ length: order }, (_, j) => (i * smallModPow(residue, j, m)) % m);
  return Array.from({ length: m - 1 }, (_, index) => index + 1).filter(
    (i) => i === Math.min(...multiples(i)),
  );
}

/**
 * τ·γ in the group ring, as the coefficient of each σ_i. Here τ = Σ i·σ_i⁻¹ over the cosets, and γ is the
 * product of Φ_d(σ_N) over the proper divisors d of f. For a prime N, σ_N is the N-th power, so γ does at no
 * cost all of the power N^f − 1 but its factor Φ_f(N).
 */
function exponentOf(residue: number, part: CyclotomicPart): Map<number, number> {
  const { m, order } = part;
  let terms = new Map(cosetRepresentatives(residue, part).map((i) => [smallModPow(i, m - 2, m), i]));
  for (const polynomial of properDivisors(order).map(cyclotomicPolynomial)) {
    const next = new Map<number, number>();
    for (const [degree, coefficient] of polynomial.toReversed().entries()) {
      for (const [i, times] of terms) {
        const shifted = (i * smallModPow(residue, degree, m)) % m;
        next.set(shifted, (next.get(shifted) ?? 0) + coefficient * times);
      }
    }
    terms = next;
  }
  return terms;
}

/** a^(τγ) modulo N: the element that Theorem 2(3) raises to the power Φ_f(N)/m. */
export function testElement<E>(
  field: CyclotomicRing<E>,
  value: bigint,
  part: CyclotomicPart,
  base: NonResidue,
): E[] {
  const a = field.load(base.coefficients);
  const inverse = field.multiply(
    cofactorOf(field, part.m, a),
    field.load([present(modInverse(base.norm, value))]),
  );
  let result = field.load([1n]);
  for (const [i, times] of exponentOf(Number(value % BigInt(part.m)), part)) {
    const power = field.power(times < 0 ? inverse : a, BigInt(Math.abs(times)));
    result = field.multiply(result, field.conjugate(power, i));
  }
  return result;
}
