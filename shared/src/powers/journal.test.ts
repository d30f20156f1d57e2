import { expect, it } from 'vitest';
import { seededRandom } from '../math/index.js';
import { decide, type DecideOptions } from '../methods/index.js';
import { quadraticRing } from '../methods/core/quadratic.js';
import { advanceIn, type Arithmetic, bigintArithmetic, bigintRing, type Ring } from '../ring/index.js';
import {
  CyclotomicRing,
  type Journal,
  type JournalEntry,
  journaledRandom,
  lucasTerm,
  type Progress,
  raise,
  withJournal,
} from './index.js';

/** What is not flushed is lost, as in a crash. */
function journalOn(disk: Map<string, JournalEntry>, isDue = false): Journal {
  const unsaved = new Map<string, JournalEntry>();
  return {
    isDue,
    read: (key) => disk.get(key),
    write: (key, entry) => unsaved.set(key, entry),
    flush: () => unsaved.forEach((entry, key) => disk.set(key, entry)),
  };
}

/** Runs the work again and again, each time for so many reports. Gives its result, and the count of runs. */
function inSittings<T>(
  reports: number,
  work: (journal: Journal, progress: Progress) => T,
  isDue = false,
): [T, number] {
  const disk = new Map<string, JournalEntry>();
  const stop = new Error('Enough.');
  for (let sitting = 1; sitting <= 100; sitting++) {
    let left = reports;
    try {
      const progress = (): void => {
        if (--left === 0) throw stop;
      };
      return [work(journalOn(disk, isDue), progress), sitting];
    } catch (error) {
      if (error !== stop) throw error;
    }
  }
  throw new Error('The work makes no headway.');
}

/** Its rings claim 2^21 bits, so that short loops count as long. They compute modulo a small prime. */
function seemingLarge(folds: boolean): Arithmetic {
  const small = bigintRing(1_000_003n);
  const advance: Ring<bigint>['advance'] = (x, times, base, exponent) =>
    advanceIn(small, x, times, base, exponent);
  return {
    ...bigintArithmetic,
    ring: () => ({ ...small, modulus: 1n << (1n << 21n), ...(folds && { advance }) }),
  };
}

const EXPONENT = (3n ** 90n) << 130n;
const LOOPS: Record<string, (ring: Ring, progress: Progress) => unknown> = {
  'a power': (ring, progress) => raise(ring, ring.load(1234n), EXPONENT, progress),
  'a power of a small base': (ring, progress) => raise(ring, ring.load(3n), EXPONENT, progress),
  'a Lucas term': (ring, progress) => lucasTerm(ring, ring.load(5n), EXPONENT, progress),
  'a quadratic power': (ring, progress) => quadraticRing(ring, 5n).power([2n, 3n], EXPONENT, progress),
  'a cyclotomic power': (ring, progress) => new CyclotomicRing(ring, 2).power([7n], EXPONENT, progress),
};

it.each(Object.entries(LOOPS))('goes on with %s from where it was stopped', (name, loop) => {
  const arithmetic = seemingLarge(name.includes('small'));
  const [result, sittings] = inSittings(name.includes('cyclotomic') ? 40 : 11, (journal, progress) =>
    loop(withJournal(arithmetic, journal).ring(0n), progress),
  );
  expect(result).toEqual(loop(bigintRing(1_000_003n), () => {}));
  expect(sittings).toBeGreaterThan(1);
});

it.each<[bigint, Omit<DecideOptions, 'arithmetic'>]>([
  [2n ** 127n - 1n, { method: 'miller-rabin', rounds: 40 }],
  [2n ** 31n - 1n, { method: 'miller-grh' }],
  [3n * 2n ** 66n + 1n, { method: 'sze-deterministic' }],
  [1009n, { method: 'aks' }],
])('goes on with the rounds for %s by %o', (value, options) => {
  const [decision, sittings] = inSittings(
    20,
    (journal, onProgress) =>
      decide(value, { ...options, onProgress, arithmetic: withJournal(bigintArithmetic, journal) }),
    true,
  );
  expect(decision).toEqual(decide(value, { ...options, arithmetic: bigintArithmetic }));
  expect(sittings).toBeGreaterThan(1);
});

it('draws the same large bases again, each of them its own', () => {
  const disk = new Map<string, JournalEntry>();
  const [first, second] = [1n, 2n].map((seed) => {
    const journal = journalOn(disk);
    const random = journaledRandom(seededRandom(seed), journal);
    const draws = [0, 1].map(() => random(1n << 20_000n));
    journal.flush();
    return draws;
  });
  expect([second, first![0] === first![1]]).toEqual([first, false]);
});
