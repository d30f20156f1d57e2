import { describe, expect, it } from 'vitest';
import { modPow } from '../math/index.js';
import { baseOf } from '../methods/index.js';
import { type Candidate, type Form, valueOf } from '../numbers/index.js';
import { exactBitsOf, fromDigits } from '../powers/index.js';
import { type ChainProof, decodeChainProof } from '../proofs/index.js';
import { bigintArithmetic, type LaneRing } from '../ring/index.js';
import { modulusOfCandidate, planRun, ProthRun, type RunPlan, type Spill, withFaults } from './index.js';

const FORMS: Form[] = [
  { b: 2, c: -1 },
  { b: 3, c: 1 },
  { b: 10, c: -1 },
];

const trialsOf = (candidates: Candidate[]) =>
  candidates.filter((candidate) => baseOf(candidate) === 3).map((candidate) => ({ candidate, base: 3 }));
const ringOf = ({ trials }: RunPlan): LaneRing =>
  bigintArithmetic.lanes(trials.map(({ candidate }) => modulusOfCandidate(candidate)));
const truthOf = ({ trials }: RunPlan): bigint[] =>
  trials.map(({ candidate }) => modPow(3n, valueOf(candidate) - 1n, valueOf(candidate)));

it('counts the bits of b^n exactly, where a logarithm is within 10^−6 of a whole number', () => {
  // 190537·log₂3 falls short of 301994 by 10^−7.
  for (const n of [1, 2, 665, 190_537]) {
    expect(exactBitsOf({ n, form: { b: 3, c: 1 } })).toBe((3n ** BigInt(n)).toString(2).length);
  }
});

describe.each(FORMS)('a run of k·$b^n + $c', (form) => {
  const sized = (bits: number): Candidate[] =>
    [1202n, 1203n, 1205n].map((k) => ({ k, n: Math.round(bits / Math.log2(form.b)), form }));
  const trials = [100, 130].map(
    (bits) => trialsOf(sized(bits).filter(({ k }) => k % BigInt(form.b) !== 0n))[0]!,
  );
  const plan: RunPlan = { trials, blocks: 8, depth: 2 };
  const results = new ProthRun(ringOf(plan), plan).finish();

  it('agrees with a plain power for every small n', () => {
    for (let n = 1; n <= 24; n++) {
      const ks = [1n, 2n, 3n, 8n, 9n, 2n ** 63n - 1n, 2n ** 63n - 4n];
      const small = planRun(trialsOf(ks.map((k, lane) => ({ k, n: n + lane, form }))));
      expect(new ProthRun(ringOf(small), small).finish().map(({ residue }) => residue)).toEqual(
        truthOf(small),
      );
    }
  });

  it('has the leading powers of its exponent as its proof', () => {
    expect(results.map(({ residue }) => residue)).toEqual(truthOf(plan));
    trials.forEach(({ candidate }, lane) => {
      const { segment, tail, milestones } = decodeChainProof(results[lane]!.proof!, candidate) as ChainProof;
      const exponent = valueOf(candidate) - BigInt(form.c);
      expect(milestones.map((digits) => fromDigits(digits, form.b))).toEqual(
        [3, 2, 1, 0].map((left) => modPow(3n, exponent >> BigInt(tail + left * segment), valueOf(candidate))),
      );
    });
  });

  it('lets no fault in any one operation into its residue or its proof', () => {
    const exact = ringOf(plan);
    let [calls, victim] = [0, 0];
    const spoil = (values: bigint[]): bigint[] =>
      ++calls === victim ? values.map((value) => value ^ 4n) : values;
    const watch = (x: unknown): unknown => exact.load(spoil(exact.store(x)));
    const ring: LaneRing = {
      ...exact,
      load: (values) => watch(exact.load(values)),
      store: (x) => spoil(exact.store(x)),
      multiply: (a, b) => watch(exact.multiply(a, b)),
      square: (x, times) => watch(exact.square(x, times)),
      power: (x, exponents) => watch(exact.power(x, exponents)),
      advance: (x, times, base, exponents) => watch(exact.advance(x, times, base, exponents)),
    };
    for (victim = 1; victim <= calls + 1; victim++) {
      calls = 0;
      expect(new ProthRun(ring, plan).finish(), `${victim}`).toEqual(results);
    }
    expect(victim).toBeGreaterThan(30);
  });

  it('mends a bit that flips among the squarings', () => {
    const gaps = [37, Infinity];
    const run = new ProthRun(
      withFaults(ringOf(plan), { next: () => gaps.shift()!, corrupt: (x) => x ^ 2n }),
      plan,
    );
    expect([run.finish(), run.errors]).toEqual([results, 1]);
  });

  it('ends the same wherever it was stopped, though its milestones are lost', () => {
    const spill: Spill = { write: () => 'receipt', read: () => undefined };
    for (let ticks = 1; ticks <= 12; ticks++) {
      let left = ticks;
      const tick = (): void => {
        if (--left === 0) throw new Error('Enough.');
      };
      const first = new ProthRun(ringOf(plan), plan, { tick, spill });
      expect(() => first.finish()).toThrow('Enough.');
      const second = new ProthRun(ringOf(plan), plan, { from: first.snapshot() });
      expect([second.finish(), second.errors]).toEqual([results, 0]);
    }
  });
});
