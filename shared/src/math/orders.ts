/** The least f ≥ 1 with x^f ≡ 1 (mod modulus), for a modulus from 2 to 2^26; nothing if x is no unit. */
export function multiplicativeOrder(x: bigint, modulus: number): number | undefined {
  const base = Number(x % BigInt(modulus));
  for (let order = 1, power = base; order < modulus; order++, power = (power * base) % modulus) {
    if (power === 1) return order;
  }
  return undefined;
}

/** Euler's φ, for a small x ≥ 1. */
export function totient(x: number): number {
  let [result, rest] = [x, x];
  for (let p = 2; rest > 1; p++) {
    if (rest % p === 0) result -= result / p;
    while (rest % p === 0) rest /= p;
  }
  return result;
}

/** The divisors of a small x, but for x itself. */
export function properDivisors(x: number): number[] {
  return Array.from({ length: x >> 1 }, (_, index) => index + 1).filter((d) => x % d === 0);
}

/** Exact division by a monic polynomial, both with the leading coefficient first. */
function divideExactly(dividend: readonly number[], divisor: readonly number[]): number[] {
  const quotient: number[] = [];
  for (const coefficient of dividend.slice(0, dividend.length - divisor.length + 1)) {
    const carried = divisor
      .slice(1)
      .reduce((sum, term, back) => sum + term * (quotient.at(-1 - back) ?? 0), 0);
    quotient.push(coefficient - carried);
  }
  return quotient;
}

/** The coefficients of the cyclotomic polynomial Φ_index, the leading one first. */
export function cyclotomicPolynomial(index: number): number[] {
  const all = [1, ...Array.from({ length: index - 1 }, () => 0), -1];
  return properDivisors(index).map(cyclotomicPolynomial).reduce(divideExactly, all);
}
