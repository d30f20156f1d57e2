import type { Ring } from './ring.js';

/** One product by a small power of the base follows so many squarings. */
const WINDOW_BITS = 6;

/** Throws unless `advance` can take these. */
export function checkAdvance(times: number, base: number, exponents: readonly bigint[]): void {
  if (!Number.isSafeInteger(times) || times < 0)
    throw new RangeError(`Expected a count of squarings, but got ${times}.`);
  if (!Number.isInteger(base) || base < 1 || base >= 2 ** 32)
    throw new RangeError(`Expected a base from 1 to 2^32 - 1, but got ${base}.`);
  if (exponents.some((exponent) => exponent >> BigInt(times) !== 0n))
    throw new RangeError(`Expected exponents from 0 to 2^${times} - 1.`);
}

/** x^(2^times) · base^exponent, for exponent < 2^times: by the ring's own `advance`, if it has one. */
export function advanceIn<E>(
  ring: Ring<E>,
  x: E,
  times: number,
  base: number,
  exponent: bigint,
  into?: E,
): E {
  checkAdvance(times, base, [exponent]);
  if (ring.advance !== undefined) return ring.advance(x, times, base, exponent, into);
  const bits = exponent.toString(2).padStart(times, '0');
  const powers = new Map<string, E>();
  let result = ring.square(x, 0, into);
  for (let done = 0; done < times; done += WINDOW_BITS) {
    const digit = bits.slice(done, done + WINDOW_BITS);
    result = ring.square(result, digit.length, result);
    if (!digit.includes('1')) continue;
    const power = powers.get(digit) ?? ring.load(BigInt(base) ** BigInt(`0b${digit}`));
    powers.set(digit, power);
    result = ring.multiply(result, power, result);
  }
  for (const power of powers.values()) ring.release?.(power);
  return result;
}
