import { createReadStream, existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parseNumber } from '../notation/index.js';
import { hasProthForm, isProperFactor, valueOf } from '../numbers/index.js';
import { packCandidates, readCandidates, readImport, textOf } from './index.js';
import { membersOf, nameOf, rowsOf } from './testing/files.js';

/** Other people's files, which lie beside the repository and not in it. */
const DATA = new URL('../../../../shared/data/', import.meta.url);
const open = (path: string): AsyncIterable<Uint8Array> => createReadStream(new URL(path, DATA));
const linesOf = (path: string): string[] =>
  readFileSync(new URL(path, DATA), 'utf8')
    .trim()
    .split(/\s*\n\s*/);

describe.skipIf(!existsSync(DATA))('files from other programs', () => {
  it('finds the same 31 candidates in three layouts', async () => {
    const expected = linesOf('files/same31.npg')
      .slice(1)
      .map((line) => `${line.replace(' ', '*2^')}+1`);
    expect(expected).toHaveLength(31);
    for (const name of ['same31.npg', 'same31-two-variables.abcd', 'same31-many-headers.abcd']) {
      expect((await rowsOf(readCandidates(open(`files/${name}`)))).map(nameOf)).toEqual(expected);
      const { regions } = await packCandidates(readCandidates(open(`files/${name}`)));
      expect(membersOf(regions).sort()).toEqual(expected.toSorted());
    }
  });

  it.each(['list-fermat-factors.txt', 'list-mixed-forms.txt', 'list-n10000.txt'])(
    'reads all of %s',
    async (name) => {
      const rows = await rowsOf(readCandidates(open(`files/${name}`)));
      expect(rows.map(textOf)).toEqual(linesOf(`files/${name}`));
      for (const row of rows) {
        expect(row.candidate !== undefined && hasProthForm(row.candidate)).toBe(
          /^\d+\*2\^\d+\+1$/.test(textOf(row)),
        );
        if (row.candidate !== undefined)
          expect(valueOf(row.candidate) === parseNumber(textOf(row)).value).toBe(true);
      }
    },
  );

  it('expands the ABC2 grid, and reads the stop rule', async () => {
    const { regions, report } = await packCandidates(readCandidates(open('files/grid.abc2')));
    expect(report.candidates).toBe(500 * 11);
    expect(regions).toMatchObject([{ region: { ks: [{ from: 1n, to: 999n }], nFrom: 5000, nTo: 5010 } }]);
    const file = readCandidates(open('files/number-primes.abc'));
    expect(await rowsOf(file)).toHaveLength(linesOf('files/number-primes.abc').length - 1);
    expect(file.summary.stop).toEqual({ per: 'n', primes: 1 });
  });

  it.each(['factors.txt', 'factors-crlf.txt'])('reads true factors from all of %s', async (name) => {
    const rows = await rowsOf(readImport(open(`files/${name}`)));
    const proper = rows.filter((row) => row.kind === 'factor' && isProperFactor(row.factor, row.candidate!));
    expect(proper).toHaveLength(linesOf(`files/${name}`).length);
  });

  it('packs a file in base 35', async () => {
    const { regions, report } = await packCandidates(readCandidates(open('files/other-base.abcd')));
    expect(report).toMatchObject({
      form: { b: 35, c: 1 },
      candidates: linesOf('files/other-base.abcd').length,
    });
    expect(membersOf(regions).slice(0, 2)).toEqual(['4*35^1000006+1', '4*35^1000012+1']);
  });

  it('refuses prose', async () => {
    await expect(rowsOf(readCandidates(open('files/LICENSE-openpfgw.txt')))).rejects.toThrow(
      /^Line \d+: Cannot read/,
    );
  });

  it('reads the published table of primes', async () => {
    const primes = (await rowsOf(readImport(open('truth/proth-primes.txt')))).map((row) => row.candidate!);
    expect(primes.filter(({ k, n }) => k >= 3n && k <= 99n && n <= 20_000)).toHaveLength(1134);
  });
});
