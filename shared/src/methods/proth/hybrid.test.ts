import { describe, expect, it } from 'vitest';
import { checkCertificate } from '../../certificates/index.js';
import { jacobi, modPow, primesUpTo, product, seededRandom } from '../../math/index.js';
import { cullenCandidate, MAX_K, valueOf, type Candidate } from '../../numbers/index.js';
import { bigintArithmetic } from '../../ring/index.js';
import { taskOf } from '../core/task.js';
import {
  baseOf,
  decideCandidate,
  decisionJson,
  leastNonResidue,
  prothDecision,
  prothResultOf,
} from '../index.js';
import { decided } from '../testing/deciding.js';
import { gp, hasGp, integers, isSmallPrime, truthTable } from '../testing/oracles.js';
import { RANDOM_PROTH_TESTS } from './hybrid.js';
import { prothTestToAnyBase } from './proth.js';

const grid = (ks: readonly bigint[], ns: readonly bigint[]): Candidate[] =>
  ks.flatMap((k) => ns.map((n) => ({ k, n: Number(n) })));
const smallGrid = grid(
  integers(0, 150).map((half) => 2n * half + 1n),
  integers(1, 16),
);

describe('verdicts that other programs have got wrong', () => {
  it('takes an even k as its odd form', () => {
    expect(decisionJson('6*2^188+1', decided(6n * 2n ** 188n + 1n))).toMatchObject({
      k: '3',
      n: 189,
      verdict: 'prime',
    });
  });

  it.each([
    { k: 351n, n: 1 },
    { k: 945n, n: 1 },
    { k: 205n, n: 4 },
  ])('does not use Proth’s theorem on $k*2^$n+1', (candidate) => {
    const value = valueOf(candidate);
    expect(modPow(3n, value >> 1n, value)).toBe(value - 1n);
    expect(decided(value).verdict).toBe('composite');
    expect(decideCandidate(candidate, bigintArithmetic).verdict).toBe('composite');
    for (const method of ['proth', 'pepin', 'sze', 'sze-deterministic'] as const) {
      expect(() => decided(value, method)).toThrow(/k ≥ 2\^n\. Use auto/);
    }
  });

  it.each([2n ** 31n - 1n, 2n ** 127n - 1n, 65537n, 2n ** 44497n - 1n])(
    'ends at once on a square',
    (root) => {
      expect(decided(root * root, 'proth')).toMatchObject({ verdict: 'composite', factor: root });
      expect(decided(root * root).verdict).toBe('composite');
    },
  );

  it('takes small and even numbers, and refuses those below 2', () => {
    expect([2229873912n, 2n, 3n, 4n].map((x) => decided(x).verdict)).toEqual([
      'composite',
      'prime',
      'prime',
      'composite',
    ]);
    for (const value of [0n, 1n, -7n]) expect(() => decided(value)).toThrow('neither prime nor composite');
  });

  // Residues as PRST (Pavel Atnashev) and proth20 (Yves Gallot) print them.
  it.each([
    [3n, 161, '018E6CDEF6DE6F51'],
    [3323n, 85, '2BEF661985A298A1'],
    [3n, 190, '9510CF316F766D94'],
  ])('gives %s*2^%i+1 the residue %s', (k, n, res64) => {
    expect(decided(valueOf({ k, n }), 'proth').res64).toBe(res64);
  });

  it('knows a Cullen number under both of its names', () => {
    expect(decisionJson('C141', decided(valueOf(cullenCandidate(141))))).toMatchObject({
      cullen: 141,
      verdict: 'prime',
    });
    const line = decisionJson('289*2^18502+1', prothDecision({ k: 289n, n: 18502 }, 3, { prime: true }));
    expect(line).toMatchObject({ k: '289', n: 18502, cullen: 18496 });
  });
});

describe('the least non-residue', () => {
  const bases = primesUpTo(1000).slice(1);

  it('is the one that Jacobi symbols of the whole number give', () => {
    for (const candidate of smallGrid) {
      const value = valueOf(candidate);
      const base = bases.find((p) => jacobi(BigInt(p), value) === -1);
      const factor = bases.find((p) => p < (base ?? 1000) && p < value && value % BigInt(p) === 0n);
      const passing = base ? { kind: 'base', base } : { kind: 'none' };
      expect(leastNonResidue(candidate, { passOverFactors: true })).toEqual(passing);
      expect(leastNonResidue(candidate)).toEqual(factor ? { kind: 'factor', factor } : passing);
    }
  });

  it('is the base of every published residue, and gives that residue', () => {
    for (const [k, n, base, res64] of truthTable('residues.txt')) {
      const candidate = { k: BigInt(k!), n: Number(n) };
      expect(leastNonResidue(candidate)).toEqual({ kind: 'base', base: Number(base) });
      if (candidate.n <= 1200) expect(decideCandidate(candidate, bigintArithmetic).res64).toBe(res64);
    }
  });
});

describe('the hybrid', () => {
  // Every odd prime below 1000 divides k, and so is a residue.
  const primorial = product(primesUpTo(1000).slice(1).map(BigInt));
  const prime = valueOf({ k: primorial, n: 1637 });

  it('agrees with trial division on a small grid, k > 2^n included', () => {
    for (const candidate of smallGrid) {
      const { verdict } = decideCandidate(candidate, bigintArithmetic);
      expect(verdict).toBe(isSmallPrime(valueOf(candidate)) ? 'prime' : 'composite');
    }
  });

  it.skipIf(!hasGp)('proves its verdict for the largest k of a grid, and for k of two large primes', () => {
    const ks = [MAX_K, MAX_K - 24n, 2147483647n * 4294967291n, 3037000493n ** 2n, 2097143n ** 3n];
    const random = seededRandom(63n);
    const candidates = grid([...ks, ...integers(0, 10).map(() => random(MAX_K) | 1n)], integers(1, 70));
    const decisions = candidates.map((candidate) => decideCandidate(candidate, bigintArithmetic));
    const expected = gp(
      decisions.map(({ value }) => `print(if(isprime(${value}),"prime","composite"))`).join('\n'),
    );
    expect(decisions.map(({ verdict }) => verdict)).toEqual(expected);
    expect(
      decisions.filter(({ certificate }) => !checkCertificate(certificate, bigintArithmetic).valid),
    ).toEqual([]);
    expect(
      decisions.filter(({ verdict, method }) => verdict === 'prime' && method === 'n-minus-1').length,
    ).toBeGreaterThan(5);
  });

  it('tells Sze’s four cases apart', () => {
    const test = (value: bigint, base: bigint) =>
      prothTestToAnyBase(taskOf(value, { arithmetic: bigintArithmetic }), base);
    expect(test(97n, 5n)).toMatchObject({ verdict: 'prime', witness: 5n });
    expect(test(33n * 17n, 5n)).toMatchObject({ verdict: 'composite', factor: 33n });
    expect(test(49n, 2n)).toMatchObject({ verdict: 'composite', witness: 2n });
    expect(test(97n, 4n)).toBeUndefined();
  });

  it('turns to random bases where no small prime is a non-residue', () => {
    const [first, second] = [decided(prime), decided(2n * prime - 1n, 'proth')];
    expect(first).toMatchObject({ verdict: 'prime', method: 'proth' });
    expect(first.witness).toBeGreaterThan(1000n);
    expect(second.verdict).toBe('composite');
    expect(second).not.toHaveProperty('res64');
  });

  it('turns to Algorithm 4.1 when every random base is a square', () => {
    const steps: string[] = [];
    const decision = decided(prime, 'auto', { random: () => 9n - 2n, explain: (step) => steps.push(step) });
    expect(steps.filter((step) => step === '9^((N−1)/2) ≡ 1 (mod N).')).toHaveLength(RANDOM_PROTH_TESTS);
    expect(steps.some((step) => step.includes('= √a_'))).toBe(true);
    expect(decision).toMatchObject({ verdict: 'prime', method: 'sze' });
  });

  it('gives a residue under `proth` where `auto` gives a small factor', () => {
    const value = valueOf({ k: 5n, n: 100 });
    expect(decided(value)).toMatchObject({ method: 'trial-division', factor: 3n });
    expect(decided(value, 'proth')).toMatchObject({
      method: 'proth',
      witness: 11n,
      res64: expect.any(String),
    });
  });

  it('leaves the long test to the runner that it is given', () => {
    const calls: unknown[] = [];
    decided(97n, 'auto', { prothTest: (...call) => (calls.push(call), { prime: true }) });
    expect(calls).toEqual([[{ k: 3n, n: 5 }, 5]]);
  });

  it('decides as a Proth test that was run elsewhere does', () => {
    expect.hasAssertions();
    for (const candidate of grid([1n, 3n, 5n, 15n, 63n, 1201n], integers(1, 80))) {
      const [base, value] = [baseOf(candidate, { passOverFactors: true }), valueOf(candidate)];
      if (base === undefined) continue;
      const result = prothResultOf(candidate, modPow(BigInt(base), value >> 1n, value));
      expect(prothDecision(candidate, base, result)).toEqual(decided(value, 'proth'));
    }
  });
});
