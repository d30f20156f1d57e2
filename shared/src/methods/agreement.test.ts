import { describe, expect, it } from 'vitest';
import { InputError } from '../errors/index.js';
import { bigintArithmetic } from '../ring/index.js';
import { taskOf } from './core/task.js';
import { METHODS, type Decision, type MethodName } from './index.js';
import { decideByStrongLucas } from './probable/bpsw.js';
import { decided, disagreements } from './testing/deciding.js';
import { integers, isSmallPrime, LONG } from './testing/oracles.js';

const LIMIT = LONG ? 100_000 : 2100;
const everyNumber = integers(2, LIMIT);
const PROBABLE: MethodName[] = ['fermat', 'solovay-strassen', 'miller-grh', 'lucas', 'bpsw', 'atkin'];
const PROVING = METHODS.map(({ name }) => name).filter((name) => !PROBABLE.includes(name));
const OF_ONE_FORM: MethodName[] = [
  'proth',
  'pepin',
  'sze',
  'sze-deterministic',
  'lucas-lehmer',
  'generalized-proth',
];

function whereItApplies(value: bigint, method: MethodName): Decision | undefined {
  try {
    return decided(value, method);
  } catch (error) {
    if (error instanceof InputError && error.message.includes('does not apply')) return undefined;
    throw error;
  }
}

describe(`below ${LIMIT}`, () => {
  it.each(PROVING.filter((name) => name !== 'aks'))(
    '%s proves each verdict, and agrees with trial division',
    (method) => {
      // Small numbers often need a large m, which is slow.
      const values = method === 'generalized-proth' && !LONG ? integers(2, 700) : everyNumber;
      const decisions = values.flatMap((value) => whereItApplies(value, method) ?? []);
      expect(
        decisions.filter(({ value, verdict }) => verdict !== (isSmallPrime(value) ? 'prime' : 'composite')),
      ).toEqual([]);
      expect(decisions.length).toBeGreaterThanOrEqual(OF_ONE_FORM.includes(method) ? 10 : values.length);
    },
    600_000,
  );

  it.each(PROBABLE)('%s calls no number above 3 prime', (method) => {
    expect(integers(2, 300).filter((value) => decided(value, method).verdict === 'prime')).toEqual([2n, 3n]);
  });

  it.each(['solovay-strassen', 'miller-grh', 'bpsw', 'atkin'] as const)(
    '%s has no pseudoprime',
    (method) => {
      expect(disagreements(everyNumber, method)).toEqual([]);
    },
    600_000,
  );
});

// The start of each published list, and its length below 10^5 (OEIS A001567, A047713, A001262, A217120).
describe.each([
  {
    method: 'fermat',
    bases: undefined,
    count: 78,
    first: [341, 561, 645, 1105, 1387, 1729, 1905, 2047, 2465, 2701, 2821, 3277],
  },
  {
    method: 'solovay-strassen',
    bases: [2n],
    count: 36,
    first: [561, 1105, 1729, 1905, 2047, 2465, 3277, 4033, 4681, 6601],
  },
  { method: 'miller-rabin', bases: [2n], count: 16, first: [2047, 3277, 4033, 4681, 8321] },
  {
    method: 'lucas',
    bases: undefined,
    count: 57,
    first: [323, 377, 1159, 1829, 3827, 5459, 5777, 9071, 9179],
  },
] as const)('$method', ({ method, bases, count, first }) => {
  it('is fooled by its published pseudoprimes and no others', () => {
    const found = disagreements(integers(2, LONG ? LIMIT : first.at(-1)! + 1), method, {
      bases: bases && [...bases],
    });
    expect(found.slice(0, first.length).map(Number)).toEqual(first);
    expect(found).toHaveLength(LONG ? count : first.length);
  });
});

describe('the strong Lucas test', () => {
  it('is fooled by its published pseudoprimes (OEIS A217255) and no others', () => {
    const published = [5459, 5777, 10877, 16109, 18971, 22499, 24569, 25199, 40309, 58519, 75077, 97439];
    const limit = LONG ? LIMIT : 11_000;
    const passes = (value: bigint): boolean =>
      !decideByStrongLucas(taskOf(value, { arithmetic: bigintArithmetic }), 'bpsw');
    const found = integers(5, limit).filter(
      (value) => value % 2n === 1n && passes(value) !== isSmallPrime(value),
    );
    expect(found.map(Number)).toEqual(published.filter((value) => value < limit));
  });
});

describe('the table of Selfridge and Wagstaff', () => {
  it.each([
    [2047n, [2n], 3n],
    [1373653n, [2n, 3n], 5n],
    [25326001n, [2n, 3n, 5n], 7n],
    [161304001n, [2n, 3n, 5n], 7n],
    [960946321n, [2n, 3n, 5n], 7n],
    [3215031751n, [2n, 3n, 5n, 7n], 11n],
  ])('has %s pass the bases %s, and fail the next', (value, bases, witness) => {
    expect(decided(value, 'miller-rabin', { bases }).verdict).toBe('probable-prime');
    expect(decided(value, 'miller-rabin')).toMatchObject({ verdict: 'composite', witness });
  });

  it('makes a proof of the bases that were given, where they suffice', () => {
    expect(decided(1373639n, 'miller-rabin', { bases: [2n, 3n] }).verdict).toBe('prime');
    expect(decided(1373677n, 'miller-rabin', { bases: [2n, 3n] }).verdict).toBe('probable-prime');
  });
});

describe('Carmichael numbers', () => {
  const small = [
    561n,
    1105n,
    1729n,
    2465n,
    2821n,
    6601n,
    8911n,
    10585n,
    15841n,
    29341n,
    41041n,
    46657n,
    52633n,
    62745n,
    63973n,
    75361n,
  ];
  // Chernick's (6j + 1)(12j + 1)(18j + 1), with factors past the reach of trial division.
  const large = [195n, 206n, 1000051n, 1000000000000004500n].map(
    (j) => (6n * j + 1n) * (12n * j + 1n) * (18n * j + 1n),
  );

  it('fool Fermat’s test', () => {
    for (const value of large)
      expect(decided(value, 'fermat', { bases: [2n, 3n, 5n, 7n, 11n] }).verdict).toBe('probable-prime');
  });

  it.each(METHODS.map(({ name }) => name).filter((name) => name !== 'fermat'))('do not fool %s', (method) => {
    const verdicts = [...small, ...large].flatMap((value) => whereItApplies(value, method)?.verdict ?? []);
    expect(verdicts.filter((verdict) => verdict !== 'composite')).toEqual([]);
    expect(verdicts.length).toBeGreaterThanOrEqual(OF_ONE_FORM.includes(method) ? 0 : small.length);
  });
});

describe('the least strong pseudoprime to the first 13 primes', () => {
  it.each([
    'auto',
    'miller-rabin',
    'bpsw',
    'atkin',
    'pratt',
    'n-minus-1',
    'n-plus-1',
    'combined',
    'miller-grh',
  ] as const)('is composite by %s', (method) =>
    expect(decided(3317044064679887385961981n, method).verdict).toBe('composite'),
  );
});
