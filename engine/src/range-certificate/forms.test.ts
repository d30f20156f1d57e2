import { readFileSync } from 'node:fs';
import { parseAnyCandidate, parseRange } from '@prothgrid/shared/notation';
import { type Form, formatCandidate } from '@prothgrid/shared/numbers';
import { fullBitmap } from '@prothgrid/shared/regions';
import type { CoveringSet } from '@prothgrid/shared/sieving';
import { afterAll, describe, expect, it } from 'vitest';
import { ByteWriter } from './bytes.js';
import { confirmsCovering } from './divisibility.js';
import { writeEntry } from './entries.js';
import { encodeHeader } from './header.js';
import { describeReport, type Evidence } from './index.js';
import { accepted, engine, framesOf, lying, primesOf, refusal, sealed, write } from './testing/files.js';

afterAll(() => engine.close());

const END = { kind: 'end', payload: new Uint8Array() } as const;

describe('an honest certificate of another form', () => {
  it('shows the published primes of 3·2^n − 1 (OEIS A002235), under version 2', async () => {
    const file = await write({ ranges: [parseRange({ k: '3', n: '1..220', c: -1 })] });
    const report = await accepted(file);
    expect(report.primes.map(({ n }) => n)).toEqual([
      1, 2, 3, 4, 6, 7, 11, 18, 34, 38, 43, 55, 64, 76, 94, 103, 143, 206, 216,
    ]);
    expect([file[4], report.ranges, report.primes[0]]).toEqual([
      2,
      ['--k 3 --minus --n 1..220'],
      { k: '3', b: 2, n: 1, c: -1 },
    ]);
    expect(describeReport(report)).toContain('  3*2^3-1 (Woodall 3)');
  });

  it.each([
    [{ c: -1 }, [2, 3, 6, 30, 75, 81, 115, 123]],
    [{ b: 3 }, [2, 8, 32, 54, 114]],
  ] as const)('shows the published indices of %j (OEIS A002234 and A006552)', async (form, indices) => {
    const report = await accepted(
      await write({ ranges: [parseRange({ cullen: true, n: '1..200', ...form })] }),
    );
    expect(report.primes.map(({ cullen }) => cullen)).toEqual(indices);
  });

  it('takes one entry for each kind of covering set', async () => {
    for (const [k, b] of [
      ['509203', 2],
      ['27', 12],
      ['9', 4],
      ['7', 5],
    ] as const) {
      const report = await accepted(await write({ ranges: [parseRange({ k, n: '1..1e7', b, c: -1 })] }));
      expect(report.evidence.coveringSet).toBe(1e7);
    }
  });

  it('stops a k of base 16 at its own first prime, and names it in both bases', async () => {
    const ranges = [parseRange({ k: '3,6', n: '1..10', b: 16 })];
    const cutAt = (prime: string) => write({ ranges, firstPrimes: [parseAnyCandidate(prime)] });
    const report = await accepted(await cutAt('3*16^2+1'));
    expect([primesOf(report), report.evidence.skipped]).toEqual(['3:5 3:8 3:41', 8]);
    expect(describeReport(report)).toContain('  6*16^10+1 = 3*2^41+1');
    expect(await refusal(cutAt('3*16^3+1'))).toMatch(/no prime before n = 3/);
  });

  it('takes its form from its lists, and holds only one', async () => {
    const listOf = (b: number) => ({
      region: parseRange({ k: '1..2', n: '1..4', b, c: -1 }),
      members: fullBitmap(8),
    });
    const report = await accepted(await write({ lists: [listOf(9)] }));
    expect([report.b, primesOf(report)]).toEqual([3, '2:2 2:8']);
    expect(describeReport(report)[1]).toMatch(/^List: 8 numbers k\*3\^n-1 /);
    await expect(write({ lists: [listOf(3), listOf(5)] })).rejects.toThrow(/both k\*3\^n-1 and k\*5\^n-1/);
    await expect(write({ ranges: [listOf(3).region, listOf(9).region] })).rejects.toThrow(/cannot hold both/);
  });

  it('of version 2 is still accepted', async () => {
    const report = await accepted(readFileSync(new URL('fixtures/v2.cert', import.meta.url)));
    expect(Object.entries(report.evidence).filter(([, count]) => count === 0)).toEqual([]);
    expect(primesOf(report)).toBe('2:5 2:6 2:17');
  });
});

describe('a certificate of another form is refused', () => {
  it.each<[string, number, Evidence, RegExp]>([
    ['1*3^1-1', 3, { kind: 'factor', factor: 2n }, /2 is not a proper factor/],
    ['2*3^7-1', 3, { kind: 'factor', factor: 2n }, /2 is not a proper factor/],
    ['2*3^7-1', 3, { kind: 'factor', factor: 5n }, /5 is not a proper factor/],
    ['2*3^7-1', 3, { kind: 'recompute' }, /is prime, but/],
    ['1*2^1-1', 2, { kind: 'prime' }, /calls it prime/],
    ['1*2^31-1', 2, { kind: 'factor', factor: 3n }, /3 is not a proper factor/],
  ])('where %s has a false entry: %#', async (name, b, lie, reason) => {
    const ranges = [parseRange({ k: '1..2', n: '1..31', b, c: -1 })];
    expect(formatCandidate(parseAnyCandidate(name))).toBe(name);
    expect(await refusal(write({ ranges, evidenceFor: lying({ [name]: lie }) }))).toMatch(reason);
  });

  it('where a Mersenne prime is hidden behind the algebraic factor 1', async () => {
    const frames = await framesOf(await write({ ranges: [parseRange({ k: '1', n: '61', c: -1 })] }));
    const writer = new ByteWriter();
    writeEntry(writer, { kind: 'algebraic', root: 1n, exponent: 61 });
    expect(await refusal(sealed(frames.with(2, { kind: 'entries', payload: writer.take() }), 2))).toMatch(
      /no such/,
    );
  });

  it('under another form or version, though its checksums match', async () => {
    const text = { k: '2,4', n: '1..40' };
    const frames = await framesOf(await write({ ranges: [parseRange({ ...text, b: 5 })] }));
    expect(await refusal(sealed(frames, 2))).toBe('accepted');
    expect(await refusal(sealed(frames, 1))).not.toBe('accepted');
    for (const form of [
      { b: 5, c: -1 },
      { b: 7, c: 1 },
      { b: 25, c: 1 },
      { b: 4, c: 1 },
    ] as const) {
      const header = {
        ranges: [parseRange({ ...text, b: 5 })],
        firstPrimes: new Map(),
        sieveFile: undefined,
        form,
      };
      const file = sealed(frames.with(0, { kind: 'header', payload: encodeHeader(header) }), 2);
      expect(await refusal(file)).toMatch(/is false|multiple of 4/);
    }
    const plain = { kind: 'header', payload: Uint8Array.of(2, 0, 0, 0, 0) } as const;
    expect(await refusal(sealed([plain, END], 2))).toMatch(/must have version 1/);
  });

  it.each<[bigint, number, Form['c'], CoveringSet]>([
    [27n, 12, -1, { period: 2, primes: [13] }],
    [27n, 12, -1, { period: 2, primes: [], algebraic: [2, 4] }],
    [27n, 12, -1, { period: 1, primes: [], algebraic: [2] }],
    [27n, 12, 1, { period: 2, primes: [13], algebraic: [2] }],
    [509_203n, 2, 1, { period: 24, primes: [3, 5, 7, 13, 17, 241] }],
    // The first number of these is the prime 2 or 3.
    [1n, 3, -1, { period: 1, primes: [2] }],
    [1n, 4, -1, { period: 1, primes: [3] }],
    [1n, 4, -1, { period: 1, primes: [], algebraic: [2] }],
    [1n, 4, -1, { period: 2, primes: [], algebraic: [2] }],
  ])('with a false covering set of k = %s, b = %i, c = %i: %j', (k, b, c, set) => {
    expect(confirmsCovering(k, { b, c }, set)).toBe(false);
  });
});
