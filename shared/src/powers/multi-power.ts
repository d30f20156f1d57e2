import { present } from '../errors/index.js';
import type { LaneRing } from '../ring/index.js';

/**
 * ∏ xᵢ^eᵢ in every lane, for positive exponents, as a new element. By Bos and Coster's method, which rests on
 * x^e·y^f = x^(e−qf)·(x^q·y)^f: 32 exponents of 64 bits take some 16 products each, and not 90.
 */
export function multiPower<E>(ring: LaneRing<E>, xs: readonly E[], exponents: readonly bigint[]): E {
  const raised = (x: E, exponent: bigint): E =>
    ring.power(
      x,
      ring.forms.map(() => exponent),
    );
  const giveUp = (x: E): void => {
    if (!xs.includes(x)) ring.release?.(x);
  };
  const terms = xs.map((x, index) => ({ x, exponent: present(exponents[index]) }));
  for (;;) {
    terms.sort((a, b) => (a.exponent < b.exponent ? 1 : -1));
    const [first, second] = [present(terms[0]), terms[1]];
    if (second === undefined) {
      const result = raised(first.x, first.exponent);
      giveUp(first.x);
      return result;
    }
    const quotient = first.exponent / second.exponent;
    const factor = quotient === 1n ? first.x : raised(first.x, quotient);
    const product = ring.multiply(factor, second.x);
    if (quotient !== 1n) giveUp(factor);
    giveUp(second.x);
    second.x = product;
    first.exponent %= second.exponent;
    if (first.exponent === 0n) giveUp(present(terms.shift()).x);
  }
}
