import type { LaneRing } from '../ring/index.js';

/** This machine keeps computing wrong results, so nothing more should be asked of it. */
export class HardwareError extends Error {
  /** The remedy that each such message gives. */
  static readonly ADVICE = "Check the machine's memory, cooling and overclocking";

  override readonly name: string = 'HardwareError';
}

/** Says when and how a ring is to go wrong. */
export interface Faults {
  /** How many more squarings succeed before the next fault; Infinity for no more. */
  next(): number;
  /** The residue that a lane holds after a fault. */
  corrupt(value: bigint, lane: number): bigint;
}

/** A seam for tests: the same ring, but its residues are corrupted in the middle of squaring. */
export function withFaults<E>(ring: LaneRing<E>, faults: Faults): LaneRing<E> {
  let left = faults.next();
  const spoil = (x: E): E => ring.load(ring.store(x).map((value, lane) => faults.corrupt(value, lane)));
  return {
    forms: ring.forms,
    load: (values) => ring.load(values),
    store: (x) => ring.store(x),
    add: (a, b) => ring.add(a, b),
    subtract: (a, b) => ring.subtract(a, b),
    multiply: (a, b) => ring.multiply(a, b),
    power: (x, exponents) => ring.power(x, exponents),
    equals: (a, b) => ring.equals(a, b),
    square(x, times) {
      let counts = typeof times === 'number' ? ring.forms.map(() => times) : times;
      while (Math.max(...counts) > left) {
        const healthy = counts.map((count) => Math.min(count, left));
        x = spoil(ring.square(x, healthy));
        counts = counts.map((count) => Math.max(0, count - left));
        left = faults.next();
      }
      left -= Math.max(...counts);
      return ring.square(x, counts);
    },
    advance(x, times, base, exponents) {
      while (times > left) {
        const rest = times - left;
        const highs = exponents.map((exponent) => exponent >> BigInt(rest));
        x = spoil(ring.advance(x, left, base, highs));
        exponents = exponents.map((exponent) => BigInt.asUintN(rest, exponent));
        [times, left] = [rest, faults.next()];
      }
      left -= times;
      return ring.advance(x, times, base, exponents);
    },
  };
}
