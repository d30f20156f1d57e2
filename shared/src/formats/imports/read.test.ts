import { describe, expect, it } from 'vitest';
import { type ImportRow, readFactors, readImport, readKnownPrimes, readResults } from '../index.js';
import { rowsOf, sourceOf } from '../testing/files.js';

const importOf = (file: string | Uint8Array): Promise<ImportRow[]> => rowsOf(readImport(sourceOf(file)));
const RES64 = '018E6CDEF6DE6F51';

describe('factors', () => {
  it('keeps every row, also of other forms and false ones', async () => {
    expect(await importOf('7 | 12*2^2+1\n5|3*2^5+1\n\n11 | 3*2^2-1')).toMatchObject([
      { kind: 'factor', line: 1, factor: 7n, candidate: { k: 3n, n: 4 } },
      { kind: 'factor', line: 2, factor: 5n, candidate: { k: 3n, n: 5 } },
      { kind: 'factor', line: 4, factor: 11n, candidate: { k: 3n, n: 2, form: { b: 2, c: -1 } } },
    ]);
  });

  it('takes an empty file, as a sieve that found nothing leaves one', async () => {
    expect(await rowsOf(readFactors(sourceOf('')))).toEqual([]);
  });
});

describe('results', () => {
  it.each([
    ['is prime! (49 decimal digits)  Time : 0.1 ms.', { verdict: 'prime' }],
    ['is prime! Time: 1.2 s.', { verdict: 'prime' }],
    [`is not prime.  Proth RES64: ${RES64}  Time : 1.2 sec.`, { verdict: 'composite', res64: RES64 }],
    [`is not prime. RES64: ${RES64}, time: 1.2 s.`, { verdict: 'composite', res64: RES64 }],
    ['is not prime, divisible by 7. Time: 0 s.', { verdict: 'composite', factor: 7n }],
    ['has a small factor : 7 !!', { verdict: 'composite', factor: 7n }],
    ['is a probable prime. Time: 1 s.', { verdict: 'probable-prime' }],
    ['is 3-PRP! (0.1s+0.0s)', { verdict: 'probable-prime' }],
    [
      'divides F(7), xGF(5,7,4).',
      {
        verdict: 'none',
        divides: [
          { a: 2, b: 1, m: 7 },
          { a: 7, b: 4, m: 5 },
        ],
      },
    ],
    [
      `is composite: RES64: [${RES64}] (0.1s+0.0s)`,
      { verdict: 'composite', incomparable: expect.stringMatching(/PFGW/) },
    ],
    [
      `is not prime.  RES64: ${RES64}.  OLD64: ${RES64}`,
      { verdict: 'composite', incomparable: expect.any(String) },
    ],
  ])('reads "N %s"', async (sentence, claim) => {
    expect(await importOf(`[Fri Jan 05 10:00:00 2024]\n3*2^161+1 ${sentence}`)).toEqual([
      { kind: 'result', line: 2, candidate: { k: 3n, n: 161 }, ...claim },
    ]);
  });

  it('does not offer the residue of a number that has no Proth test', async () => {
    const [row] = await rowsOf(readResults(sourceOf(`351*2^1+1 is not prime. RES64: ${RES64}, time: 0 s.`)));
    expect(row).toHaveProperty('incomparable');
    expect(row).not.toHaveProperty('res64');
  });
});

describe('known primes', () => {
  it('reads finder and date in any order of columns, also from Windows-1252', async () => {
    const file = Buffer.from(
      'Date;Found by;Prime\r\n31.01.1957;\x8Aime Zo\xEB;3\xB72^189+1\r\n;;C141',
      'latin1',
    );
    expect(await importOf(file)).toMatchObject([
      { kind: 'prime', candidate: { k: 3n, n: 189 }, finder: 'Šime Zoë', date: '1957-01-31' },
      { kind: 'prime', candidate: { k: 141n, n: 141 } },
    ]);
  });

  const dateOf = async (cell: string): Promise<string | undefined> =>
    (await rowsOf(readKnownPrimes(sourceOf(`k,n,date\n3,5,"${cell}"`))))[0]?.date;

  it.each([
    '2024-01-31',
    '2024/1/31',
    '20240131',
    '31/01/2024',
    '1/31/2024 3:04 PM',
    '31-Jan-2024',
    'January 31st, 2024',
    'Wed, 31 Jan 2024',
    '2024-01-31T23:59:59.000Z',
    '2024-02-01 00:30:00+01:00',
  ])('reads the date %s', async (cell) => {
    expect(await dateOf(cell)).toBe('2024-01-31');
  });

  it('adds nothing to a date that is partial or unknown', async () => {
    expect(await Promise.all(['1957', 'Mar 1957', '?'].map(dateOf))).toEqual(['1957', '1957-03', undefined]);
  });

  it.each(['01/02/2024', '31/01/24', '45322', '2023-02-29', '2024-13-01', 'soon'])(
    'refuses the date %s',
    async (cell) => {
      await expect(dateOf(cell)).rejects.toThrow(/Line 2: .*Write it like 2024-01-31/);
    },
  );
});

describe('readImport', () => {
  it.each([
    ['', /empty/],
    ['ABC 3*2^$a+1\n5', /file of candidates/],
    ['7 | 3*2^4+1\n3*2^5+1 is prime!', /Line 2: .*factor file/],
    ['3*2^5+1 is prime!\n3*2^7+1 is not', /Line 2: /],
    ['3*2^161+1 is not prime.  Proth RES64: 018E6C', /cut short/],
    ['k,n,verdict\n3,4,composite', /does not call/],
    ['k,n,factor\n3,4,7', /does not call/],
  ])('refuses %j', async (file, cause) => {
    await expect(importOf(file)).rejects.toThrow(cause);
  });
});
