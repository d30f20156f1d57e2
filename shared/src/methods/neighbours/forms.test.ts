import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkCertificate } from '../../certificates/index.js';
import { modPow, seededRandom } from '../../math/index.js';
import { type Candidate, candidateOf, formatCandidate, valueOf } from '../../numbers/index.js';
import { fermatDivisors, twinOf } from '../../questions/index.js';
import { bigintArithmetic } from '../../ring/index.js';
import { decideCandidate, decisionJson, proveCandidate } from '../index.js';
import { decided } from '../testing/deciding.js';
import { gp, hasGp, LONG } from '../testing/oracles.js';

const number = (k: bigint, b: number, n: number, c: 1 | -1): Candidate => candidateOf(k, n, { b, c });
const byAuto = (candidate: Candidate) => decided(valueOf(candidate), 'auto', { candidate });

it.runIf(hasGp)('decides seeded numbers of many forms as PARI/GP does, and certifies each', () => {
  const random = seededRandom(17n);
  const bases = [2, 3, 5, 6, 10, 12, 16, 383, 65_537, 1_048_573, 2 ** 20 - 2];
  // A prime is sought above each draw, since few draws are prime. k > b^n in about a third.
  const draws = Array.from({ length: LONG ? 3000 : 22 }, (_, index) => {
    const b = bases[index % bases.length]!;
    const n = 1 + Math.floor(Number(random(150n)) / Math.log2(b));
    return `[${1n + random(2n ** 62n)},${b},${n},${index % 2 === 0 ? 1 : -1}]`;
  });
  const lines = gp(
    `foreach([${draws.join()}],d,[k,b,n,c]=d;print(k," ",b," ",n," ",c," ",isprime(k*b^n+c));while(!isprime(k*b^n+c),k++);print(k," ",b," ",n," ",c," 1"))`,
  );
  for (const [k, b, n, c, isPrime] of lines.map((line) => line.split(' '))) {
    const candidate = number(BigInt(k!), Number(b), Number(n), c === '1' ? 1 : -1);
    const { verdict, certificate } = decideCandidate(candidate, bigintArithmetic);
    const truth = isPrime === '1' ? 'prime' : 'composite';
    expect(
      [verdict, checkCertificate(certificate, bigintArithmetic)],
      formatCandidate(candidate),
    ).toMatchObject([truth, { valid: true, verdict: truth }]);
  }
});

it('finds a pseudoprime to base 3 composite', () => {
  // The last is 3^78 − 3^39 + 1, which is past the fixed bases.
  for (const candidate of [number(11n, 2, 6, -1), number(1n, 6, 6, 1), number(3n ** 39n - 1n, 3, 39, 1)]) {
    expect(modPow(3n, valueOf(candidate) - 1n, valueOf(candidate))).toBe(1n);
    const { certificate } = proveCandidate(candidate, bigintArithmetic);
    expect(checkCertificate(certificate, bigintArithmetic)).toMatchObject({
      valid: true,
      verdict: 'composite',
    });
  }
});

describe('auto', () => {
  it('names the form, and keeps k and n as those of k·2^n + 1', () => {
    expect(decisionJson('4*5^6+1', byAuto(number(4n, 5, 6, 1)))).toMatchObject({
      k: '15625',
      n: 2,
      form: { k: '4', b: 5, n: 6, c: 1 },
      verdict: 'prime',
    });
  });

  it('proves a prime on the primes of its base, and gives a composite its residue', () => {
    expect(byAuto(number(1n, 1534, 1, 1))).toMatchObject({ verdict: 'composite', factor: 5n });
    expect(byAuto(number(3472n, 383, 80, 1)).certificate).toMatchObject({
      version: 2,
      number: '3472*383^80+1',
      proof: { kind: 'n-minus-1', primes: ['2', '383'] },
    });
    expect(byAuto(number(1n, 120, 128, 1))).toMatchObject({ verdict: 'prime', method: 'n-minus-1' });
    expect(decided(valueOf(number(3n, 2, 2004, -1)), 'fermat', { bases: [3n] }).res64).toBe(
      '9745C2EA138E3E60',
    );
  });

  it('refuses a candidate that is another number', () => {
    expect(() => decided(7n, 'auto', { candidate: number(4n, 5, 6, 1) })).toThrow(/another number/);
  });
});

describe('a certificate of version 2', () => {
  const text = readFileSync(new URL('../../certificates/fixtures/version-2.json', import.meta.url), 'utf8');
  const check = (json: string) => checkCertificate(JSON.parse(json), bigintArithmetic);

  it('is still read', () => {
    expect(check(text)).toEqual({
      valid: true,
      number: '1289457324646193273*10^130-1',
      verdict: 'prime',
      kind: 'n-plus-1',
    });
  });

  it.each([
    ['"version":2', '"version":1', /and only there/],
    ['10^130', '10^131', /order of the element|Jacobi/],
    ['10^130', '10^99999999', /more than 2\^27 bits/],
    ['10^130', '1^130', /malformed/],
    [',"5"', '', /does not reach/],
  ])('is refused with %s changed to %j', (from, to, reason) => {
    expect(check(text.replace(from, to))).toEqual({ valid: false, reason: expect.stringMatching(reason) });
  });
});

it('asks its questions of a prime of any form', () => {
  const twins = [
    number(3n, 2, 18, -1),
    number(6n, 5, 2, 1),
    number(2n, 3, 2, -1),
    number(4n, 5, 6, 1),
    number(1n, 2, 2, -1),
  ];
  expect(
    twins.map((prime) => twinOf(prime, bigintArithmetic)).map(({ value, verdict }) => [value, verdict]),
  ).toEqual([
    [786_433n, 'prime'],
    [149n, 'prime'],
    [19n, 'prime'],
    [62_499n, 'composite'],
    [5n, 'prime'],
  ]);
  // 64·10 + 1 is 641.
  expect(fermatDivisors(number(64n, 10, 1, 1), bigintArithmetic)).toContainEqual({ a: 2, b: 1, m: 5 });
});
