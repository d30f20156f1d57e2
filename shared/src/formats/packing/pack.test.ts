import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  type Candidate,
  candidateOf,
  cullenCandidate,
  type Form,
  formatCandidate,
  formOf,
  MAX_K,
  MAX_N,
} from '../../numbers/index.js';
import { countCandidates, formatRange, intersectKs, kSetOf } from '../../regions/index.js';
import { describeReport, packCandidates, type Packed, readCandidates } from '../index.js';
import { membersOf, sourceOf } from '../testing/files.js';

const pack = (candidates: readonly Candidate[]): Promise<Packed> =>
  packCandidates([candidates.map((candidate, index) => ({ line: index + 1, candidate }))]);
const rangesOf = ({ regions }: Packed): string[] => regions.map(({ region }) => formatRange(region));

function lattice(ks: number, kStep: number, ns: number, nStep: number, k = 3n, n = 1): Candidate[] {
  return Array.from({ length: ks * ns }, (_, index) => ({
    k: k + BigInt((index % ks) * kStep),
    n: n + Math.floor(index / ks) * nStep,
  }));
}

function expectSound({ regions, report }: Packed, candidates: readonly Candidate[]): void {
  const distinct = [...new Set(candidates.map(formatCandidate))].sort();
  expect(membersOf(regions).sort().join()).toBe(distinct.join());
  expect(report).toMatchObject({
    candidates: distinct.length,
    duplicates: candidates.length - distinct.length,
  });
  for (const [index, { region, members }] of regions.entries()) {
    const cells = Number(countCandidates(region));
    expect(cells).toBeLessThanOrEqual(2 ** 23);
    expect(members.length).toBe(Math.ceil(cells / 8));
    if (region.family === 'cullen') continue;
    expect(kSetOf(region.ks, formOf(region).b)).toEqual(region.ks);
    const clashes = regions.slice(index + 1).filter(({ region: later }) => {
      if (later.nFrom < region.nFrom || later.family === 'cullen') return true;
      return later.nFrom <= region.nTo && intersectKs(later.ks, region.ks).length > 0;
    });
    expect(clashes).toEqual([]);
  }
}

describe('packCandidates', () => {
  it('holds each candidate once, in small disjoint regions in order of n', async () => {
    const cluster = fc
      .tuple(
        fc.integer({ min: 1, max: 12 }),
        fc.constantFrom(2, 6, 2 ** 32),
        fc.integer({ min: 1, max: 30 }),
        fc.constantFrom(1, 97, 3000, 400_000),
        fc.constantFrom(3n, 9n, 2n ** 32n - 5n, 2n ** 53n - 3n, MAX_K - 2n ** 36n),
        fc.constantFrom(1, 2000, 2 ** 23 - 5, MAX_N - 12_000_000),
      )
      .map((shape) => lattice(...shape));
    const property = fc.asyncProperty(fc.array(cluster, { maxLength: 4 }), async (clusters) => {
      const candidates = clusters.flat().reverse();
      const packed = await pack(candidates);
      expectSound(packed, candidates);
      const bytes = packed.regions.reduce((sum, { members }) => sum + members.length, 0);
      expect(bytes).toBeLessThanOrEqual(512 * candidates.length);
    });
    await fc.assert(property, { seed: 3, numRuns: 80 });
  });

  it('cuts a large grid in k, so that regions stay wide in n', async () => {
    const candidates = lattice(20, 2, 1001, 1000);
    const packed = await pack(candidates);
    expect(rangesOf(packed)).toEqual(['3..17', '19..33', '35..41'].map((ks) => `--k ${ks} --n 1..1000001`));
    expectSound(packed, candidates);
  });

  it('cuts one long k in n', async () => {
    const candidates = lattice(1, 2, 5000, 2048);
    expect(rangesOf(await pack(candidates))).toEqual(['--k 3 --n 1..8386561', '--k 3 --n 8388609..10237953']);
  });

  it('gives a far candidate a region of its own', async () => {
    const packed = await pack([{ k: 3n, n: 5_000_000 }, ...lattice(20, 2, 2000, 10)]);
    expect(rangesOf(packed)).toEqual(['--k 3..41 --n 1..19991', '--k 3 --n 5000000..5000000']);
  });

  it('keeps many k of one n as a run', async () => {
    const candidates = lattice(20_000, 30, 1, 1, 3n, 1000);
    const packed = await pack(candidates);
    expect(rangesOf(packed)).toEqual(['--k 3..599973 --n 1000..1000']);
    expectSound(packed, candidates);
  });

  it('makes Cullen regions of Cullen numbers, under either name', async () => {
    const candidates = [18_496, 141, 6, 18_496].map((index) => cullenCandidate(index));
    const packed = await pack(candidates);
    expect(rangesOf(packed)).toEqual(['--cullen --n 6..141', '--cullen --n 18496..18496']);
    expectSound(packed, candidates);
  });

  it.each([3, 10, 383])('packs the k of base %i, which are not all odd', async (b) => {
    for (const k of [1n, MAX_K - 40_000n]) {
      const candidates = [...lattice(12_000, 3, 1, 1, k, 900), ...lattice(30, 1, 9, 50, k)].map((each) =>
        candidateOf(each.k, each.n, { b, c: -1 }),
      );
      expectSound(await pack(candidates), candidates);
    }
  });

  it.each<[string, Form | undefined, string]>([
    ['ABC 13438*16^$a+1\n100\n102', undefined, '--k 13438 --base 16 --n 100..102'],
    ['13438*16^100+1\n6719*2^409+1', undefined, '--k 6719 --n 401..409'],
    ['6719*2^401+1\n6719*2^409+1', { b: 16, c: 1 }, '--k 13438 --base 16 --n 100..102'],
    ['3*2^2+1\n3*2^9+1', { b: 16, c: 1 }, '--k 3 --n 2..9'],
    ['ABC $a*9^$a-1\n6\n9', undefined, '--woodall --base 9 --n 6..9'],
    ['ABC $a*2^$a$b\n6 -1\n7 +1\n9 -1', undefined, '--cullen --n 7..7'],
    ['ABC $a*2^$a$b\n6 -1\n7 +1\n9 -1', { b: 2, c: -1 }, '--woodall --n 6..9'],
  ])('gives %j, asked for %j, the form of %s', async (text, form, range) => {
    const packed = await packCandidates(readCandidates(sourceOf(text)), { form });
    expect(rangesOf(packed)).toEqual([range]);
    const { rows, candidates, otherForms } = packed.report;
    expect(candidates + otherForms.count).toBe(rows);
  });

  it('refuses a file of several forms, none of which is k*2^n+1', async () => {
    await expect(packCandidates(readCandidates(sourceOf('4*5^7-1\n4*5^8-1\n4*5^7+1')))).rejects.toThrow(
      /starts with k\*5\^n-1 and has k\*5\^n\+1 on line 3. Split the file, or choose/,
    );
  });

  it('accounts for every row', async () => {
    const text = `3*2^5+1\n6*2^4+1\n3*2^5-1\n3*2^100000001+1\n${MAX_K + 2n}*2^70+1\n`;
    const { report } = await packCandidates(readCandidates(sourceOf(text)));
    expect(report).toMatchObject({ rows: 5, candidates: 1, duplicates: 1, pastLimits: { count: 2 } });
    expect(describeReport(report)).toEqual([
      expect.stringMatching(/^1 row is the same number/),
      '1 row is not of the form k*2^n+1, and left out: "3*2^5-1" on line 3.',
      'A search has one form, so the rows of k*2^n-1 need one of their own. Give the file again with --minus.',
      expect.stringMatching(/^2 rows are past the limits.*line 4.*line 5/),
    ]);
  });

  it('refuses a file with nothing to search, but takes one that a sieve has emptied', async () => {
    await expect(packCandidates(readCandidates(sourceOf('11!+1')))).rejects.toThrow(
      /nothing to search.*line 1/,
    );
    expect((await packCandidates(readCandidates(sourceOf('9:P:1:2:257')))).regions).toEqual([]);
  });
});
