import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readImport } from './index.js';
import { CANDIDATE_FILES, CANDIDATES, DAMAGE_PROPERTIES, IMPORT_FILES } from './testing/damage.js';
import { namesIn, rowsOf, sourceOf } from './testing/files.js';

const habits = fc.record({
  lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
  encoding: fc.constantFrom('utf8', 'latin1', 'utf16le', 'utf16be'),
  mark: fc.boolean(),
  top: fc.constantFrom('', '\n\n', '# sieved by Zoë\n', 'Work for March, 2024\n\n', '2024 season\n-----\n'),
  between: fc.constantFrom('', '\n', '  \t\n', '// checked\n', '# 3 5\n', ',,\n'),
  indent: fc.constantFrom('', '  '),
  space: fc.constantFrom(' ', '\t', '   '),
  trail: fc.constantFrom('', ' ', ' \t'),
  letters: fc.constantFrom('as is', 'lower', 'upper'),
  finalNewline: fc.boolean(),
  chunk: fc.constantFrom(1, 3, 67, 2 ** 20),
});
type Habits = typeof habits extends fc.Arbitrary<infer Value> ? Value : never;

function savedWith(clean: string, how: Habits): Buffer {
  const cased = { 'as is': clean, lower: clean.toLowerCase(), upper: clean.toUpperCase() }[how.letters];
  const lines = cased.trimEnd().split('\n');
  const body = lines
    .map((line) => how.indent + line.replaceAll(' ', how.space) + how.trail)
    .join(`\n${how.between}`);
  const mark = how.mark && how.encoding !== 'latin1' ? '\ufeff' : '';
  const text = (mark + how.top + body + (how.finalNewline ? '\n' : '')).replaceAll('\n', how.lineEnd);
  return how.encoding === 'utf16be' ? Buffer.from(text, 'utf16le').swap16() : Buffer.from(text, how.encoding);
}

describe('a file as people save it', () => {
  it.each(Object.entries(CANDIDATE_FILES))('gives the candidates of a clean %s file', async (_, clean) => {
    const property = fc.asyncProperty(habits, async (how) => {
      expect(await namesIn(savedWith(clean, how), how.chunk)).toEqual(CANDIDATES);
    });
    await fc.assert(property, { seed: 7, numRuns: 150 });
  });

  it.each(Object.entries(IMPORT_FILES))('gives the rows of a clean file of %s', async (_, clean) => {
    const read = async (file: string | Buffer): Promise<unknown[]> =>
      (await rowsOf(readImport(sourceOf(file)))).map((row) => ({ ...row, line: 0, finder: 'finder' in row }));
    const expected = await read(clean);
    expect(expected.length).toBeGreaterThan(1);
    const property = fc.asyncProperty(habits, async (how) => {
      expect(await read(savedWith(clean, how))).toEqual(expected);
    });
    await fc.assert(property, { seed: 7, numRuns: 150 });
  });
});

describe('damaged input', () => {
  it.each(Object.keys(DAMAGE_PROPERTIES))('is read or clearly refused: %s', async (name) => {
    await fc.assert<[unknown]>(DAMAGE_PROPERTIES[name] as fc.IAsyncProperty<[unknown]>, {
      seed: 7,
      numRuns: 200,
    });
  });

  it('never loses a damaged row in silence', async () => {
    const slip = fc.tuple(
      fc.integer({ min: 1, max: 4 }),
      fc.nat(12),
      fc.constantFrom(...'lO.:-=?x ,'.split('')),
    );
    const formats = fc.constantFrom(
      CANDIDATE_FILES.newpgen,
      CANDIDATE_FILES.abc,
      `\n${CANDIDATE_FILES.list}`,
    );
    const property = fc.asyncProperty(formats, slip, async (clean, [row, at, character]) => {
      const lines = clean.split('\n');
      lines[row] = lines[row]!.slice(0, at) + character + lines[row]!.slice(at + 1);
      const outcome = await namesIn(lines.join('\n')).catch((error: Error) => error.message);
      if (typeof outcome === 'string') expect(outcome).toMatch(`Line ${row + 1}: `);
      else expect(outcome).toHaveLength(4);
    });
    await fc.assert(property, { seed: 7, numRuns: 600 });
  });
});
