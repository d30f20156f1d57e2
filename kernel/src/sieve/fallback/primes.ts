import { modPow, primesUpTo, splitTwos } from '@prothgrid/shared/math';

const SEGMENT = 2 ** 16;
const SIEVING_PRIMES = primesUpTo(SEGMENT);
/** No composite below 3·10^23 is a strong probable prime to all of the first twelve primes. */
const BASES = SIEVING_PRIMES.slice(0, 12).map(BigInt);

/** The primes from `from` to `to`, ascending. */
export function* eachPrimeBetween(from: bigint, to: bigint): Generator<bigint> {
  for (let start = from < 2n ? 2n : from; start <= to; start += BigInt(SEGMENT)) {
    const length = Math.min(SEGMENT, Number(to - start) + 1);
    const composite = new Uint8Array(length);
    for (const q of SIEVING_PRIMES) {
      if (q * q > Number(start) + length) break;
      const first = start <= q ? q * q - Number(start) : (q - Number(start % BigInt(q))) % q;
      for (let offset = first; offset < length; offset += q) composite[offset] = 1;
    }
    for (let offset = 0; offset < length; offset++) {
      if (composite[offset] === 1) continue;
      const p = start + BigInt(offset);
      if (p < SEGMENT * SEGMENT || BASES.every((base) => passesStrongTest(p, base))) yield p;
    }
  }
}

function passesStrongTest(p: bigint, base: bigint): boolean {
  const { odd, twos } = splitTwos(p - 1n);
  let power = modPow(base, odd, p);
  if (power === 1n) return true;
  for (let step = 1; step < twos && power !== p - 1n; step++) power = (power * power) % p;
  return power === p - 1n;
}
