import { describe, expect, it } from 'vitest';
import { readCandidates } from '../index.js';
import { nameOf, namesIn, rowsOf, sourceOf } from '../testing/files.js';

describe("srsieve's own format", () => {
  it('gives the n of each sequence, and pmin as the depth', async () => {
    const file = readCandidates(sourceOf('pmin=1000\n3*2^n+1\n189\n201\n5*2^n-1\n8\npmin=500\n7*2^n+1\n4\n'));
    expect((await rowsOf(file)).map(nameOf)).toEqual(['3*2^189+1', '3*2^201+1', '5*2^8-1', '7*2^4+1']);
    expect(file.summary).toMatchObject({ format: 'srsieve', depth: 500n });
  });

  it('needs no pmin', async () => {
    expect(await namesIn('3*2^n+1\n189')).toEqual(['3*2^189+1']);
  });

  it.each([
    ['pmin=1000\n189', /Line 2: .*no sequence/],
    ['3*2^n+1\n5*2^n+1', /lists no n/],
  ])('refuses %j', async (file, cause) => {
    await expect(namesIn(file)).rejects.toThrow(cause);
  });
});

describe('SoB.dat', () => {
  it('adds up the steps of each k, and says which sign it assumed', async () => {
    const file = readCandidates(sourceOf('2\n100\n300\nk=3\n189\n+12\n+8\nk=5\n127\n'));
    expect((await rowsOf(file)).map(nameOf)).toEqual(['3*2^189+1', '3*2^201+1', '3*2^209+1', '5*2^127+1']);
    expect([file.summary.format, file.notes()]).toEqual([
      'dat',
      [expect.stringMatching(/k\*2\^n-1 looks the same/)],
    ]);
  });

  it.each([1, 4, 5, 9])('is not seen in a list of %i plain numbers', async (count) => {
    const rows = await rowsOf(readCandidates(sourceOf('97\n'.repeat(count))));
    expect(rows.map(({ line }) => line)).toEqual(Array.from({ length: count }, (_, at) => at + 1));
  });
});
