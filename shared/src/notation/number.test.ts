import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../errors/index.js';
import { formatCandidate, valueOf } from '../numbers/index.js';
import { parseAnyCandidate, parseCandidate, parseNumber, quote, recogniseCandidate } from './index.js';

describe('parseNumber', () => {
  it.each([
    '3*2^5+1',
    ' 3 * 2^5 + 1 ',
    '3.2^5+1',
    '3·2^5+1',
    '3×2^5+1',
    '3x2^5+1',
    '3X2^5+1',
    '3*2**5+1',
    '2^5*3+1',
    '1+3*2^5',
    '12*2^3+1',
    '6*4^2+1',
    '3·2⁵+1',
    '3\\cdot 2^{5}+1',
    '97',
    '0x61',
    '10^2−3',
  ])('reads %s as 3*2^5+1', (text) => {
    expect(parseNumber(text)).toMatchObject({ value: 97n, candidate: { k: 3n, n: 5 } });
    expect(parseCandidate(text)).toEqual({ k: 3n, n: 5 });
  });

  it.each([
    ['3*2^1,000+1', 3n * 2n ** 1000n + 1n],
    ['3*2^1e3+1', 3n * 2n ** 1000n + 1n],
    ['1_000_003', 1_000_003n],
    ['M521', 2n ** 521n - 1n],
    ['f_5', 2n ** 32n + 1n],
    ['F₅/641', 6_700_417n],
    ['W6', 383n],
    ['2^3^2', 512n],
    ['-2^2', -4n],
    ['(-1)^(10^30+1)', -1n],
    ['11!+1', 39_916_801n],
    ['12#-1', 2309n],
    ['0', 0n],
    ['1', 1n],
    ['-7', -7n],
  ])('computes %s', (text, value) => {
    expect(parseNumber(text).value).toBe(value);
  });

  it('shows how a name was read', () => {
    const parsed = parseNumber('F(14)');
    expect(parsed).toMatchObject({ reading: '2^(2^14)+1', candidate: { k: 1n, n: 16_384 } });
    expect(parsed.note).toContain('Fermat');
    expect(parseNumber('3·2⁵ + 1').note).toBeUndefined();
  });

  it('gives one number under both of its names', () => {
    for (const text of ['C18496', '289*2^18502+1']) {
      expect(parseNumber(text)).toMatchObject({ candidate: { k: 289n, n: 18_502 }, cullen: 18_496 });
    }
  });

  it('gives k and n for what is written so, and for Proth numbers', () => {
    expect(parseNumber('351*2^1+1').candidate).toEqual({ k: 351n, n: 1 });
    expect(parseNumber('(2^20+1)*2^3+1').candidate).toEqual({ k: 2n ** 20n + 1n, n: 3 });
    expect(parseNumber('2^9000+2^5000+1').candidate).toEqual({ k: 2n ** 4000n + 1n, n: 5000 });
    for (const text of ['703', '2^127-1', '3*2^0+1', '2', '-3*2^5+1', '10^20+1']) {
      expect(parseNumber(text).candidate).toBeUndefined();
    }
  });

  it.each([
    '9^9^9^9',
    'F27',
    'F(10^400)',
    '2^2^27',
    '3*2^134217727+1',
    '3^80000000*3^80000000',
    '1e9!',
    '1e9#',
    '2^(3^80000000)',
  ])('refuses %s before computing it', (text) => {
    expect(() => parseNumber(text)).toThrow(/too large/);
  });

  it('takes a number of exactly the greatest size', () => {
    expect(parseCandidate('3*2^134217726+1')).toEqual({ k: 3n, n: 134_217_726 });
    expect(parseNumber('M134217728').value >> 134_217_727n).toBe(1n);
  });

  it.each([
    [`${'('.repeat(500)}1${')'.repeat(500)}`, /nested/],
    [`${'-'.repeat(500)}1`, /nested/],
    [`${'C('.repeat(40)}0${')'.repeat(40)}`, /nested/],
    [`${'1+'.repeat(5000)}1`, /numbers and signs/],
    [`${'3^80000000-'.repeat(20)}1`, /too many large steps/],
    ['', /empty/],
    ['3*2^', /ends too soon/],
    ['3 100', /sign is missing/],
    ['1.5', /decimal point/],
    ['1.2E+15', /decimal point/],
    ['7/2', /remainder/],
    ['1/0', /zero/],
    ['2^-1', /negative/],
    ['5!!', /not understood/],
    ['C(141,100)', /not understood/],
    ['(3', /never closed/],
  ])('names the cause (%#)', (text, cause) => {
    expect(() => parseNumber(text)).toThrow(InputError);
    expect(() => parseNumber(text)).toThrow(cause);
  });

  it('agrees with BigInt on random expressions, and reads its own reading back', () => {
    type Sample = readonly [string, bigint];
    const { sample } = fc.letrec<{ sample: Sample }>((tie) => ({
      sample: fc.oneof(
        { maxDepth: 4 },
        fc.bigInt(0n, 20n).map((x): Sample => [`${x}`, x]),
        fc.bigInt(0n, 6000n).map((x): Sample => [`2^${x}`, 1n << x]),
        fc.tuple(tie('sample'), tie('sample')).map(([[s, x], [t, y]]): Sample => [`(${s}+${t})`, x + y]),
        fc.tuple(tie('sample'), tie('sample')).map(([[s, x], [t, y]]): Sample => [`(${s}-${t})`, x - y]),
        fc.tuple(tie('sample'), tie('sample')).map(([[s, x], [t, y]]): Sample => [`(${s}·${t})`, x * y]),
        fc.tuple(tie('sample'), fc.bigInt(0n, 3n)).map(([[s, x], y]): Sample => [`(${s})**${y}`, x ** y]),
        tie('sample').map(([s, x]): Sample => [`(${s}+1)`, x + 1n]),
      ),
    }));
    const property = fc.property(sample, ([text, value]) => {
      const parsed = parseNumber(text);
      expect(parsed.value).toBe(value);
      expect(parseNumber(parsed.reading).value).toBe(value);
      const candidate = recogniseCandidate(text);
      if (candidate !== undefined) expect([valueOf(candidate), candidate.k % 2n]).toEqual([value, 1n]);
      if (parsed.otherForm !== undefined) expect(valueOf(parsed.otherForm)).toBe(value);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});

describe('other forms', () => {
  it.each([
    ['3*2^5-1', '3*2^5-1'],
    ['-1+2^5*12', '3*2^7-1'],
    ['M127', '1*2^127-1'],
    ['W98726', '49363*2^98727-1'],
    ['4·5⁶+1', '4*5^6+1'],
    ['1+5^6*100', '4*5^8+1'],
    ['2*9^1,000,000−1', '2*3^2000000-1'],
    ['13438*16^100+1', '6719*2^401+1'],
    ['1024*3^2+1', '1024*3^2+1'],
    ['2^10*3^2+1', '9*2^10+1'],
    ['2^10*3^200+1', '1024*3^200+1'],
    ['3^200*2^10-1', '1024*3^200-1'],
    ['3^5*2^7-1', '243*2^7-1'],
    ['GF(10,6)', '1*6^1024+1'],
    ['97', '3*2^5+1'],
  ])('reads %s as %s', (text, name) => {
    expect(formatCandidate(parseAnyCandidate(text))).toBe(name);
  });

  it.each(['3*5^7+2', '3*5^0-1', '-3*5^7-1', '0*5^7+1', '3*1048577^9+1', '(5^7+1)/2', '11!+1', '95'])(
    'refuses %s',
    (text) => {
      expect(() => parseAnyCandidate(text)).toThrow(/not of the form k\*b\^n/);
    },
  );

  it('are kept from those who ask for k*2^n+1', () => {
    expect(() => parseCandidate('3*2^5-1')).toThrow(/not of the form k\*2\^n\+1/);
    expect(parseNumber('W6')).toMatchObject({ otherForm: { k: 3n, n: 7, form: { b: 2, c: -1 } } });
    expect([parseNumber('W6').candidate, parseNumber('C6').otherForm]).toEqual([undefined, undefined]);
  });
});

describe('quote', () => {
  it('keeps a message to one short line of visible text', () => {
    expect(quote('a\n\u001b[2J\u202e')).toBe('"a\\u{a}\\u{1b}[2J\\u{202e}"');
    expect(quote('9'.repeat(1000))).toHaveLength(62);
  });
});
