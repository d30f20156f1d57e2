import { describe, expect, it } from 'vitest';
import { InputError } from '../errors/index.js';
import { formatRange } from '../regions/index.js';
import { explainKs, notesOnRange, parseQuantity, parseRange, parseSpan, type RangeText } from './index.js';

describe('parseQuantity', () => {
  it.each([
    ['1e6', 1_000_000n],
    ['2M', 2_000_000n],
    ['50k', 50_000n],
    ['37G', 37n * 10n ** 9n],
    ['5T', 5n * 10n ** 12n],
    ['2.5e13', 25n * 10n ** 12n],
    ['1_000_000', 1_000_000n],
    ['1,000,000', 1_000_000n],
    ['2^63-1', 2n ** 63n - 1n],
    ['9007199254740993', 9_007_199_254_740_993n],
    ['0', 0n],
  ])('reads %s', (text, value) => {
    expect(parseQuantity(text)).toBe(value);
  });

  it.each(['', 'k', '-5', '1.5', '1.000', '1.2345k', '1e999999999', '9^9^9', '99-3', '1,00', '2^3-9'])(
    'refuses %j',
    (text) => {
      expect(() => parseQuantity(text)).toThrow(InputError);
    },
  );
});

describe('parseRange', () => {
  it.each<[RangeText, string]>([
    [{ k: '3..9999', n: '1..100k' }, '--k 3..9999 --n 1..100000'],
    [{ k: '27..99, 3,5,31', n: '7' }, '--k 3..5,27..99 --n 7..7'],
    [{ k: '2..1e3', n: ' 1 .. 1,000 ' }, '--k 3..999 --n 1..1000'],
    [{ k: '2^63-1', n: '100M' }, '--k 9223372036854775807 --n 100000000..100000000'],
    [{ k: '003', n: '3,313' }, '--k 3 --n 3313..3313'],
    [{ k: '3, 27–99', n: '1–32,000' }, '--k 3,27..99 --n 1..32000'],
    [{ k: '2^5–1', n: '5 to 9' }, '--k 31 --n 5..9'],
    [{ cullen: true, n: '1..2M' }, '--cullen --n 1..2000000'],
    [{ k: '1..10', n: '1..9', b: 5, c: -1 }, '--k 1..9 --minus --base 5 --n 1..9'],
    [{ k: '13438', n: '25M', b: 16 }, '--k 13438 --base 16 --n 25000000..25000000'],
    [{ cullen: true, n: '1..9', c: -1 }, '--woodall --n 1..9'],
  ])('reads %j', (text, range) => {
    expect(formatRange(parseRange(text))).toBe(range);
  });

  it.each<[RangeText, RegExp]>([
    [{ k: '12', n: '1..9' }, /even.*Use k = 3, and add 2 to n/],
    [{ k: '3,12', n: '1..9' }, /even/],
    [{ k: '4..4', n: '1..9' }, /no odd k/],
    [{ k: '0', n: '1..9' }, /k = 0/],
    [{ k: '99..3', n: '1..9' }, /reversed. Write 3\.\.99/],
    [{ k: '3-99', n: '1..9' }, /like 3\.\.99/],
    [{ k: '3,,5', n: '1..9' }, /missing/],
    [{ k: '1,001', n: '1..9' }, /comma/],
    [{ k: '2^63+1', n: '1..9' }, /k < 2\^63/],
    [{ k: '3', n: '0..9' }, /n = 0/],
    [{ k: '3', n: '9..1' }, /reversed/],
    [{ k: '3', n: '1..' }, /Cannot read/],
    [{ k: '3', n: '1...9' }, /Cannot read/],
    [{ k: '3', n: '10,20' }, /no list/],
    [{ k: '3', n: '500..' }, /no end: give both/],
    [{ k: '3', n: '100-200' }, /two dots, like 100\.\.200/],
    [{ k: '3..1,000,001', n: '5' }, /comma.*Write 1000001/],
    [{ k: '3, 5, …, 99', n: '5' }, /cut short/],
    [{ k: '3', n: '1..100000001' }, /100,000,000/],
    [{ k: '3' }, /no n/],
    [{ n: '1..9' }, /no k/],
    [{ k: '3', n: '1..9', cullen: true }, /Cullen/],
    [{ k: '50', n: '1..9', b: 5, c: -1 }, /50\*5\^n-1 is 2\*5\^\(n\+2\)-1. Use k = 2, and add 2 to n/],
    [{ k: '3', n: '1..25000001', b: 16 }, /base 16.*25,000,000/],
    [{ k: '3', n: '1..9', b: 1 }, /base from 2 to 1,048,576/],
    [{ k: '3', n: '1..9', b: 2 ** 20 + 1 }, /base from 2/],
    [{ k: '3', n: '1..9', c: 3 }, /c = 1 or c = -1/],
  ])('refuses %j', (text, cause) => {
    expect(() => parseRange(text)).toThrow(InputError);
    expect(() => parseRange(text)).toThrow(cause);
  });
});

describe('parseSpan', () => {
  it('lets a filter leave out an end', () => {
    expect(parseSpan('500..', 'n')).toEqual({ from: 500, to: 100_000_000 });
    expect(parseSpan('..1,423', 'digits')).toEqual({ from: 1, to: 1423 });
    expect(parseSpan('0..1e30', 'digits')).toEqual({ from: 0, to: 100_000_000 });
    expect(() => parseSpan('100-200', 'digits')).toThrow(/like 100\.\.200/);
    expect(() => parseSpan('..', 'n')).toThrow(/Give one value/);
  });
});

describe('how a range was read', () => {
  it('is put in words', () => {
    expect(explainKs('2..1300')).toBe('k = 3–1299 (649 odd values)');
  });

  it('is noted only where a comma has two readings', () => {
    expect(notesOnRange({ k: '1,201', n: '100,200' })).toEqual([
      '"1,201" is read as k = 1, 201 (2 odd values), as a comma separates values of k.',
      '"100,200" is read as the one value n = 100200.',
    ]);
    expect(notesOnRange({ k: '3,5,101', n: '1..5,000' })).toEqual([]);
  });
});
