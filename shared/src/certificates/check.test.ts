import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { primesUpTo } from '../math/index.js';
import { decided } from '../methods/testing/deciding.js';
import { gp, hasGp, integers, isSmallPrime } from '../methods/testing/oracles.js';
import { bigintArithmetic, type Arithmetic } from '../ring/index.js';
import { readNumber, writeNumber } from './format.js';
import { certify, checkCertificate, type Certificate, type Proof } from './index.js';

const check = (json: unknown) => checkCertificate(json, bigintArithmetic);
const reasonFor = (json: unknown, arithmetic = bigintArithmetic): string => {
  const result = checkCertificate(json, arithmetic);
  return result.valid ? 'valid' : result.reason;
};

/** Frozen: every later release must accept these as they stand. */
const FIXTURES = JSON.parse(
  readFileSync(new URL('fixtures/version-1.json', import.meta.url), 'utf8'),
) as Certificate[];

/** A value that breaks any proof in which it replaces `old`, in a field of that name. */
function spoil(field: string, old: unknown, { verdict, proof }: Certificate): unknown {
  if (typeof old === 'number') return old + 1;
  const text = String(old);
  if (field === 'kind')
    return text === 'proth'
      ? 'residue'
      : text === 'witness'
        ? 'proth'
        : text === 'lucas-lehmer'
          ? 'trial-division'
          : 'lucas-lehmer';
  if (field === 'verdict') return verdict === 'prime' ? 'composite' : 'prime';
  if (field === 'format' || field === 'res64') return `F${text.slice(1)}`;
  const value = readNumber(text)?.value ?? 0n;
  // A number for which the verdict is false, the square of a group element, or a base that every number passes.
  if (field === 'number') return verdict === 'prime' ? writeNumber(3n * value) : '2305843009213693951';
  if (field === 'witness') return proof.kind === 'witness' ? '1' : String(value ** 2n);
  return String(
    field === 'parameter' && verdict === 'prime' ? value ** 2n - 2n : field === 'parameter' ? 2n : value + 1n,
  );
}

/** Each copy of a document in which one value is changed. */
function alterations(node: unknown, change: (field: string, old: unknown) => unknown, field = ''): unknown[] {
  if (Array.isArray(node)) {
    return node.flatMap((item, index) =>
      alterations(item, change, field).map((changed) => node.with(index, changed)),
    );
  }
  if (typeof node !== 'object' || node === null) return [change(field, node)];
  return Object.entries(node).flatMap(([key, item]) =>
    alterations(item, change, key).map((changed) => ({ ...node, [key]: changed })),
  );
}

describe('version 1', () => {
  it('has a fixture of each kind', () => {
    expect(new Set(FIXTURES.map(({ proof }) => proof.kind)).size).toBe(13);
  });

  describe.each(FIXTURES)('$proof.kind for $number', (certificate) => {
    it('is accepted', () => {
      const { number, verdict, proof } = certificate;
      expect(check(certificate)).toEqual({ valid: true, number, verdict, kind: proof.kind });
    });

    it('is refused once any one value is spoiled', () => {
      const altered = alterations(certificate, (field, old) => spoil(field, old, certificate));
      expect(altered.length).toBeGreaterThanOrEqual(5);
      expect(altered.filter((json) => check(json).valid)).toEqual([]);
    });

    it('is refused, with no crash, once any one value is of the wrong type or missing', () => {
      const altered = [null, undefined, -1, '', '-3', '0x10', [], {}].flatMap((junk) =>
        alterations(certificate, () => junk),
      );
      expect(altered.filter((json) => check(json).valid)).toEqual([]);
    });
  });
});

describe('a forger', () => {
  const primesOf = (x: bigint): bigint[] =>
    primesUpTo(Number(x))
      .map(BigInt)
      .filter((p) => x % p === 0n);
  const prefixes = (list: bigint[]): bigint[][] => list.map((_, index) => list.slice(0, index + 1));
  const accepted = (value: bigint, proofs: Proof[]): Proof[] =>
    proofs.filter((proof) => check(certify(value, proof)).valid);

  it('cannot prove a composite prime with any small element and any factored part', () => {
    for (const value of [
      9n,
      15n,
      25n,
      35n,
      49n,
      65n,
      91n,
      143n,
      323n,
      561n,
      703n,
      1729n,
      1891n,
      2047n,
      3281n,
    ]) {
      const [below, above] = [prefixes(primesOf(value - 1n)), prefixes(primesOf(value + 1n))];
      const elements = [...integers(0, 36), value - 2n, value - 1n];
      const proofs = elements.flatMap((x): Proof[] => [
        { kind: 'proth', witness: x },
        ...below.map((primes): Proof => ({ kind: 'n-minus-1', witness: x, primes })),
        ...above.map((primes): Proof => ({ kind: 'n-plus-1', parameter: x, primes })),
        ...above.map((primes): Proof => ({
          kind: 'combined',
          minus: { witness: value - 1n, primes: [2n] },
          plus: { parameter: x, primes },
        })),
        { kind: 'generalized-proth', parts: [{ m: 2, element: [x] }] },
        { kind: 'generalized-proth', parts: [{ m: 3, element: [x, 1n] }] },
      ]);
      expect(
        accepted(value, [
          ...proofs,
          { kind: 'lucas-lehmer' },
          { kind: 'trial-division' },
          { kind: 'fixed-bases', bases: [2n] },
        ]),
      ).toEqual([]);
    }
  });

  it('cannot prove a prime composite', () => {
    for (const prime of integers(2, 50).filter(isSmallPrime)) {
      const proofs = integers(0, 2 * Number(prime) + 1).flatMap((x): Proof[] => [
        { kind: 'factor', factor: x },
        { kind: 'witness', witness: x },
        { kind: 'lucas-witness', parameter: x },
        { kind: 'residue', witness: x, res64: '0000000000000002' },
      ]);
      expect(accepted(prime, proofs)).toEqual([]);
    }
  });

  it('is caught by the last division, where every power is as it should be', () => {
    // 629 = 17·37, with L = 36.
    const [minus, plus] = [
      { witness: 191n, primes: [2n] },
      { parameter: 88n, primes: [2n, 3n] },
    ];
    expect(reasonFor(certify(629n, { kind: 'combined', minus, plus }))).toBe('N mod L divides the number');
  });

  it('is caught by the side condition', () => {
    expect(
      reasonFor(
        certify(443n ** 2n, { kind: 'generalized-proth', parts: [{ m: 5, element: [1n, 2n, 0n, 0n] }] }),
      ),
    ).toMatch(/root of unity modulo m\^s divides/);
  });

  it('cannot pass a composite off as a prime factor', () => {
    const forged = certify(19n, { kind: 'n-minus-1', witness: 2n, primes: [2n, 9n] });
    expect(reasonFor(forged)).toMatch(/relies on .* composite/);
  });

  it('cannot leave a lemma out, add one, or give one that shows a composite', () => {
    const certificate = FIXTURES.find(({ proof }) => proof.kind === 'n-minus-1')!;
    const [first, ...others] = certificate.lemmas!;
    const withLemmas = (...lemmas: unknown[]): string => reasonFor({ ...certificate, lemmas });
    expect(withLemmas(...others)).toMatch(/no lemma proves it prime/);
    expect(withLemmas({ ...first, proof: { kind: 'factor', factor: '3' } }, ...others)).toMatch(
      /no lemma proves it prime/,
    );
    expect(withLemmas(first, first, ...others)).toMatch(/same number/);
    expect(withLemmas(first, ...others, { number: '7', proof: { kind: 'trial-division' } })).toMatch(
      /not used/,
    );
  });
});

describe('hostile input', () => {
  const noArithmetic: Arithmetic = { ...bigintArithmetic, ring: () => expect.unreachable() };
  const base = certify(97n, { kind: 'proth', witness: 5n });

  it.each<[object, RegExp]>([
    [{ version: 3 }, /version 3 .* update prothgrid/],
    [{ version: 2 }, /and only there/],
    [{ number: '3*2^999999999+1' }, /more than 2\^27 bits/],
    [{ number: '9^9^9^9' }, /malformed at number/],
    [{ number: '1*2^1-1' }, /below 2/],
    [{ number: '3*2^1000000-1' }, /k < 2\^n/],
    [{ number: '3*2^1000000+1', proof: { kind: 'trial-division' } }, /too large/],
    [
      { number: '3*2^1000000+1', proof: { kind: 'generalized-proth', parts: [{ m: 2, element: ['5'] }] } },
      /too large/,
    ],
    [{ proof: { kind: 'generalized-proth', parts: [{ m: 1e15, element: ['5'] }] } }, /not a prime up to 31/],
    [{ proof: { kind: 'n-minus-1', witness: '5', primes: Array(50_000).fill('2') } }, /repeated/],
    [{ proof: { kind: 'n-minus-1', witness: '5', primes: ['2', '0'] } }, /does not divide/],
    [{ ['\u001b[2J\n'.repeat(999)]: 1 }, /^malformed at the top level: \P{C}{1,200}$/u],
  ])('is refused before any long arithmetic (%#)', (change, reason) => {
    expect(reasonFor({ ...base, ...change }, noArithmetic)).toMatch(reason);
  });

  it('is refused whatever JSON it is', () => {
    const documents = fc.oneof(
      fc.jsonValue(),
      fc.jsonValue().map((proof) => ({ ...base, proof })),
    );
    fc.assert(
      fc.property(documents, (json) => !check(json).valid),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('the line of PARI/GP in the manual', () => {
  it.skipIf(!hasGp)('accepts a prime’s certificate, and refuses a wrong witness or a k past 2^n', () => {
    const manual = readFileSync(new URL('../../../docs/certificates.md', import.meta.url), 'utf8');
    const line = /```gp\r?\n(.+)\r?\n```/.exec(manual)![1]!;
    const example = JSON.parse(/```json\r?\n([^`]+)```/.exec(manual)![1]!) as Certificate;
    expect(example).toEqual(decided(3n * 2n ** 189n + 1n).certificate);
    const run = (number: string, witness: string): string[] =>
      gp(line.replace(`N=${example.number};`, `N=${number};`).replace(/\ba=\d+;/, `a=${witness};`));
    const sze = decided(3n * 2n ** 534n + 1n, 'sze');
    expect([gp(line), run(sze.certificate!.number, String(sze.witness))]).toEqual([['1'], ['1']]);
    expect([run(example.number, '4'), run('351*2^1+1', '3')]).toEqual([['0'], ['0']]);
  });
});
