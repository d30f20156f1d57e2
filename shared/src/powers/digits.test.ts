import { expect, it } from 'vitest';
import { bitLength, seededRandom } from '../math/index.js';
import { bigintArithmetic, type LaneRing, modulusOf } from '../ring/index.js';
import {
  areDigits,
  digitBitsOf,
  digitsOfModulus,
  fromDigits,
  loadDigits,
  radixOf,
  storeDigits,
  toDigits,
} from './index.js';

const random = seededRandom(5n);

/** One digit at a time. */
function plainDigits(value: bigint, radix: number, width: number): bigint {
  return value === 0n
    ? 0n
    : (plainDigits(value / BigInt(radix), radix, width) << BigInt(width)) | (value % BigInt(radix));
}

it('keeps the radices that stored proofs rest on', () => {
  expect([3, 10, 65_535, 65_537].map(radixOf)).toEqual([
    { radix: 3 ** 20, places: 20, width: 32 },
    { radix: 1e9, places: 9, width: 30 },
    { radix: 65_535 ** 2, places: 2, width: 32 },
    { radix: 65_537, places: 1, width: 17 },
  ]);
});

it.each([3, 5, 10, 383, 1627, 65_537, 2 ** 20 - 1])(
  'writes residues in base %i, by either way into a ring',
  (b) => {
    const { radix, width } = radixOf(b);
    for (let n = 1; n <= 40; n += 3) {
      const form = { k: 1n + random(2n ** 63n), b, n, c: 1 } as const;
      for (const each of [form, { ...form, c: -1 } as const])
        expect(digitsOfModulus(each)).toBe(plainDigits(modulusOf(each), radix, width));
      const plain = bigintArithmetic.lanes([form]);
      const limbs: LaneRing['limbs'] = {
        load: (values) => plain.load(values.map((value) => fromDigits(value, b, 64))),
        store: (x) => plain.store(x).map((value) => plainDigits(value, radix, 64)),
      };
      for (const value of [0n, 1n, modulusOf(form) - 2n, modulusOf(form) - 1n, random(modulusOf(form))]) {
        const digits = plainDigits(value, radix, width);
        expect([toDigits(value, b), areDigits(digits, b), bitLength(digits) <= digitBitsOf(form)]).toEqual([
          digits,
          true,
          true,
        ]);
        for (const ring of [plain, { ...plain, limbs }]) {
          const x = loadDigits(ring, [digits]);
          expect([ring.store(x), storeDigits(ring, x)]).toEqual([[value], [digits]]);
        }
      }
    }
  },
);
