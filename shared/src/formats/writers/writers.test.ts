import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { type Candidate, cullenCandidate, formatCandidate } from '../../numbers/index.js';
import { parseAnyCandidate, parseRange } from '../../notation/index.js';
import { countCandidates, formatRange, fullBitmap } from '../../regions/index.js';
import * as formats from '../index.js';
import { membersOf, nameOf, rowsOf, sourceOf, written } from '../testing/files.js';

const { readCandidates, readImport, writeCandidates } = formats;

const oddK = fc.oneof(fc.bigInt(0n, 5n), fc.bigInt(0n, 2n ** 62n - 1n)).map((half) => 2n * half + 1n);
const exponent = fc.oneof(fc.integer({ min: 64, max: 99 }), fc.integer({ min: 64, max: 99_000_000 }));
const candidate = fc.record({ k: oddK, n: exponent }, { noNullPrototype: true });

async function partsOf(candidates: readonly Candidate[]): Promise<formats.PackedRegion[]> {
  return (await formats.packCandidates([candidates.map((each) => ({ line: 1, candidate: each }))])).regions;
}

async function readBack(chunks: AsyncIterable<string>): Promise<formats.ImportRow[]> {
  return rowsOf(readImport(sourceOf(await written(chunks))));
}

describe('writeCandidates', () => {
  it.each<[string, formats.WriteOptions['format'], string]>([
    ['3: 5 8\n5: 7', 'abcd', 'ABCD 3*2^$a+1 [5] // Sieved to 99\n3\nABCD 5*2^$a+1 [7] // Sieved to 99\n'],
    ['3: 5 8\n5: 7', 'abc', 'ABC $a*2^$b+1 // Sieved to 99\n3 5\n5 7\n3 8\n'],
    ['3: 5 8\n5: 7', 'newpgen', '99:P:1:2:257\n3 5\n5 7\n3 8\n'],
    ['3: 5 8', 'abc', 'ABC 3*2^$a+1 // Sieved to 99\n5\n8\n'],
    ['3: 8\n9: 8', 'abcd', 'ABCD $a*2^8+1 [3] // Sieved to 99\n6\n'],
    ['3: 8\n9: 8', 'abc', 'ABC $a*2^8+1 // Sieved to 99\n3\n9\n'],
    ['3: 8\n9: 8', 'newpgen', '99:P:1:2:1\n3 8\n9 8\n'],
    ['C6\nC141', 'abc', 'ABC $a*2^$a$b // Sieved to 99\n6 +1\n141 +1\n'],
    ['W6\nW30', 'abc', 'ABC $a*2^$a$b // Sieved to 99\n6 -1\n30 -1\n'],
    ['4*5^7-1\n6*5^8-1', 'newpgen', '99:M:1:5:258\n4 7\n6 8\n'],
    ['4*5^7-1\n6*5^7-1', 'newpgen', '99:M:1:5:2\n4 7\n6 7\n'],
    ['13438*16^7+1\n13438*16^9+1', 'abcd', 'ABCD 13438*16^$a+1 [7] // Sieved to 99\n2\n'],
  ])('writes %j in %s as the other sieves expect it', async (input, format, text) => {
    const { regions } = await formats.packCandidates(readCandidates(sourceOf(input)));
    expect(await written(writeCandidates(regions, { format, depth: 99n }))).toBe(text);
  });

  it.each(formats.CANDIDATE_FORMATS)('is read back equal from %s', async (format) => {
    const sets = fc.oneof(
      fc.array(candidate, { maxLength: 40 }),
      fc.array(exponent.map((index) => cullenCandidate(index))),
      fc.array(exponent.map((n) => ({ k: 3n, n }))),
      fc.array(oddK.map((k) => ({ k, n: 70 }))),
    );
    const property = fc.asyncProperty(sets, fc.boolean(), async (candidates, firstPrime) => {
      fc.pre(format !== 'list' || candidates.length > 0);
      const parts = await partsOf(candidates);
      const file = readCandidates(
        sourceOf(await written(writeCandidates(parts, { format, depth: 10n ** 18n, firstPrime }))),
      );
      const rows = await rowsOf(file);
      expect(rows.map(nameOf).sort()).toEqual(membersOf(parts).sort());
      expect(file.summary.depth).toBe(format === 'list' ? undefined : 10n ** 18n);
      if (format === 'abcd' || file.summary.cullen) return;
      const inFile = rows.map(({ candidate }) => candidate!);
      expect(inFile).toEqual(inFile.toSorted((a, b) => a.n - b.n || Number(a.k - b.k)));
      expect(file.summary.stop).toEqual(
        ['abc', 'llr'].includes(format) && firstPrime ? { per: 'k', primes: 1 } : undefined,
      );
    });
    await fc.assert(property, { seed: 5, numRuns: 100 });
  });

  it.each([
    ['3: 5 8', 'llr', 'ABC $a*2^$b+1 // Sieved to 9\n3 5\n3 8\n', 'LLR2 PFGW PRPNet'],
    ['3: 5 8', 'abc', 'ABC 3*2^$a+1 // Sieved to 9\n5\n8\n', 'srsieve2 PFGW PRPNet'],
    ['C6\nC141', 'llr', 'ABC $a*$b^$a$c // Sieved to 9\n6 2 +1\n141 2 +1\n', 'gcwsieve LLR2 PFGW PRPNet'],
    ['C6\nC141', 'list', '6*2^6+1\n141*2^141+1\n', 'PRST PFGW'],
  ] as const)('names the programs that read %j in %s', async (source, format, text, readers) => {
    const { regions } = await formats.packCandidates(readCandidates(sourceOf(source)));
    expect(await written(writeCandidates(regions, { format, depth: 9n }))).toBe(text);
    expect(formats.readersOf(regions, { format }).join(' ')).toBe(readers);
  });

  it.each(formats.CANDIDATE_FORMATS)('keeps every form and shape through %s', async (format) => {
    const shapes = [
      { k: '1..35', n: '40..44' },
      { k: '7', n: '40..44' },
      { k: '1..35', n: '40' },
      { cullen: true, n: '14..33' },
    ];
    for (const form of [{ b: 2, c: -1 }, { b: 3 }, { b: 10, c: -1 }, { b: 16 }, { b: 27, c: -1 }]) {
      for (const region of shapes.map((shape) => parseRange({ ...shape, ...form }))) {
        const parts = [{ region, members: fullBitmap(Number(countCandidates(region))) }];
        const text = await written(writeCandidates(parts, { format, depth: 9n, firstPrime: form.b === 10 }));
        const { regions } = await formats.packCandidates(readCandidates(sourceOf(text)));
        expect(regions.map((part) => formatRange(part.region))).toEqual([formatRange(region)]);
        expect(regions).toEqual(parts);
      }
    }
  });

  it('gives each k one ABCD header, though it lies in several regions', async () => {
    const parts = await partsOf([5, 9_000_000].flatMap((n) => [3n, 5n].map((k) => ({ k, n }))));
    expect(parts).toHaveLength(2);
    const text = await written(writeCandidates(parts.toReversed(), { format: 'abcd', depth: 9n }));
    expect(text).toBe([3, 5].map((k) => `ABCD ${k}*2^$a+1 [5] // Sieved to 9\n8999995\n`).join(''));
  });
});

describe('factors and results', () => {
  it('reads factors back equal', async () => {
    const records = [
      { factor: 2n ** 64n - 59n, candidate: { k: 3n, n: 400 } },
      { factor: 5n, candidate: cullenCandidate(6), cullen: 6 },
    ];
    expect(await written(formats.writeFactors(records))).toContain('\n5 | 6*2^6+1\n');
    expect(await readBack(formats.writeFactors(records))).toMatchObject(
      records.map(({ factor, candidate }) => ({ factor, candidate })),
    );
  });

  it('writes a factor in the terms of its range', async () => {
    const form = { b: 16, c: -1 } as const;
    const records = [
      { factor: 7n, candidate: parseAnyCandidate('6*16^9-1'), form },
      { factor: 7n, candidate: cullenCandidate(32, form), cullen: 32, form },
      { factor: 7n, candidate: parseAnyCandidate('4*5^9+1') },
    ];
    expect(await written(formats.writeFactors(records))).toBe('7 | 6*16^9-1\n7 | 32*16^32-1\n7 | 4*5^9+1\n');
  });

  it.each(['llr', 'prst'] as const)('reads a Fermat residue back from %s lines', async (program) => {
    const record = { verdict: 'composite', res64: 'A6B29CFA76839BD1' } as const;
    const number = parseAnyCandidate('1201*2^2013-1');
    expect(await readBack(formats.writeResults([{ number, ...record }], program))).toMatchObject([
      { candidate: number, ...record },
    ]);
  });

  it.each(['llr', 'prst'] as const)('reads %s lines back equal', async (program) => {
    const claims = [
      { verdict: 'prime' },
      { verdict: 'probable-prime' },
      { verdict: 'composite' },
      { verdict: 'composite', res64: '018E6CDEF6DE6F51' },
      { verdict: 'composite', factor: 7n },
    ] as const;
    const number = { k: 3n, n: 161 };
    for (const seconds of [undefined, 0.001, 12]) {
      const rows = await readBack(
        formats.writeResults(
          claims.map((claim) => ({ number, seconds, ...claim })),
          program,
        ),
      );
      expect(rows).toEqual(
        claims.map((claim, index) => ({ kind: 'result', line: index + 1, candidate: number, ...claim })),
      );
    }
    const divides = [
      { a: 2, b: 1, m: 5 },
      { a: 3, b: 1, m: 6 },
      { a: 5, b: 4, m: 2 },
    ];
    const rows = await readBack(
      formats.writeResults([{ number: 'M127', verdict: 'prime', divides }], program),
    );
    expect(rows).toMatchObject([{ text: 'M127', verdict: 'prime' }, { divides }]);
  });

  it('spells the lines as the programs do', () => {
    const composite = {
      number: '3*2^161+1',
      verdict: 'composite',
      res64: '018E6CDEF6DE6F51',
      seconds: 1.2,
    } as const;
    expect([
      formats.formatResult({ number: { k: 3n, n: 5 }, verdict: 'prime', seconds: 0.0001 }, 'llr'),
      formats.formatResult(composite, 'llr'),
      formats.formatResult(composite, 'prst'),
    ]).toEqual([
      '3*2^5+1 is prime! (2 decimal digits)  Time : 0.100 ms.',
      '3*2^161+1 is not prime.  Proth RES64: 018E6CDEF6DE6F51  Time : 1.200 sec.',
      '3*2^161+1 is not prime. RES64: 018E6CDEF6DE6F51, time: 1.2 s.',
    ]);
  });
});

describe('tables of primes', () => {
  it('keeps a spreadsheet from running a name', async () => {
    const rows = ['=1+1', '@x', '-2', 'a;=b', '<b>"李"</b>'].map((finder) => ({ finder, n: -1 }));
    expect(await written(formats.writeCsv(rows, ['finder', 'n']))).toBe(
      `finder,n\n'=1+1,-1\n'@x,-1\n'-2,-1\n"a;=b",-1\n"<b>""李""</b>",-1\n`,
    );
  });

  it('writes no control character that could steer a terminal', async () => {
    const rows = [{ finder: '\u001b[2J\u009bAda' }];
    expect(await written(formats.writeCsv(rows, ['finder']))).toBe('finder\n\ufffd[2J\ufffdAda\n');
    expect(await written(formats.writeJsonLines(rows))).toBe('{"finder":"\\u001b[2J\\u009bAda"}\n');
  });

  it('says in a b-file what it leaves out', async () => {
    const text = await written(formats.writeBFile([189, 201], 3n, ['Only n from 100\nto 205.']));
    expect(text).toBe('# Numbers n such that 3*2^n+1 is prime.\n# Only n from 100 to 205.\n1 189\n2 201\n');
  });

  it('reads CSV and JSON Lines back equal, whatever the names', async () => {
    const finder = fc
      .string({ unit: fc.constantFrom(...`'"=+-@,;|#/ \t\naé李`.split('')), minLength: 1 })
      .filter((name) => name === name.trim());
    const property = fc.asyncProperty(
      fc.array(fc.tuple(candidate, finder), { minLength: 1 }),
      async (finds) => {
        const rows = finds.map(([each, name]) => ({
          ...each,
          finder: name,
          foundAt: new Date('2024-01-31T12:00:00Z'),
        }));
        const expected = finds.map(([each, name]) => ({
          candidate: each,
          finder: name.replace(/[\t\n]+/g, ' '),
          date: '2024-01-31',
        }));
        expect(await readBack(formats.writeCsv(rows, ['k', 'n', 'finder', 'foundAt']))).toMatchObject(
          expected,
        );
        expect(await readBack(formats.writeCsv(rows, ['finder', 'foundAt', 'n', 'k']))).toMatchObject(
          expected,
        );
        expect(await readBack(formats.writeJsonLines(rows))).toMatchObject(expected);
      },
    );
    await fc.assert(property, { seed: 5, numRuns: 300 });
  });

  it('names any other form in a k table and a b-file', async () => {
    const names = ['3*2^1-1', '3*2^2-1', '3*2^1+1', '3*5^2+1'];
    const table = (): AsyncGenerator<string> => formats.writeKTable(names.map(parseAnyCandidate));
    expect(await written(table())).toBe(
      '# Primes k*2^n-1\n3: 1 2\n# Primes k*2^n+1\n3: 1\n# Primes k*5^n+1\n3: 2\n',
    );
    expect((await readBack(table())).map(nameOf)).toEqual(names);
    const woodall = formats.writeBFile([2, 3], 'cullen', [], { b: 2, c: -1 });
    expect((await readBack(woodall)).map(nameOf)).toEqual(['1*2^3-1', '3*2^3-1']);
  });

  it('reads the k table and b-files back equal', async () => {
    const primes = [
      { k: 3n, n: 1 },
      { k: 3n, n: 2 },
      { k: 5n, n: 13 },
    ];
    expect(await written(formats.writeKTable(primes))).toBe('3: 1 2\n5: 13\n');
    expect((await readBack(formats.writeKTable(primes))).map(nameOf)).toEqual(primes.map(formatCandidate));
    expect(await written(formats.writeBFile([1, 141], 'cullen'))).toMatch(/^#.*\n1 1\n2 141\n$/);
    expect((await readBack(formats.writeBFile([1, 141], 'cullen'))).map(nameOf)).toEqual([
      '1*2^1+1',
      '141*2^141+1',
    ]);
    expect((await readBack(formats.writeBFile([1, 5], 3n))).map(nameOf)).toEqual(['3*2^1+1', '3*2^5+1']);
  });
});
