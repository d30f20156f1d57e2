import { InputError } from '../../errors/index.js';
import { list } from '../candidates/list.js';
import { sieveHeaderOf } from '../candidates/sieve-file.js';
import { openTable } from '../tables/open.js';
import type { EmitRecord } from '../tables/table.js';
import type { Source } from '../text/encoding.js';
import { type Grammar, type Opening, type ReadOptions, readRows, type Section } from '../text/reader.js';
import { FACTOR_LINE, type FactorRow, factors } from './factors.js';
import { knownPrime, type KnownPrimeRow } from './known-primes.js';
import { isResultLine, type ResultRow, results } from './results.js';

export type ImportRow = FactorRow | ResultRow | KnownPrimeRow;

/** Batches of rows, to be read once. */
export interface ImportFile<Row> extends AsyncIterable<Row[]> {
  /** The lines that were passed over as titles. */
  readonly titles: readonly number[];
}

function fileOf<Row>(
  source: Source,
  { name }: ReadOptions,
  grammarFor: (emit: (row: Row) => void) => Grammar,
): ImportFile<Row> {
  const rows: Row[] = [];
  const titles: number[] = [];
  const batches = readRows(
    source,
    grammarFor((row) => rows.push(row)),
    { rows, titles, name },
  );
  return { titles, [Symbol.asyncIterator]: () => batches };
}

function startedWith({ text, line }: Opening, section: Section): Section {
  section.read(text, line);
  return section;
}

function factorGrammar(emit: (row: FactorRow) => void): Grammar {
  return {
    open: (opening) => (FACTOR_LINE.test(opening.text) ? startedWith(opening, factors(emit)) : undefined),
    headless: () => factors(emit),
  };
}

function resultGrammar(emit: (row: ResultRow) => void): Grammar {
  return {
    open: (opening) => (isResultLine(opening.text) ? startedWith(opening, results(emit)) : undefined),
    headless: () => results(emit),
  };
}

function primeGrammar(emit: (row: KnownPrimeRow) => void): Grammar {
  const emitRecord: EmitRecord = (row, fields) => emit(knownPrime(row, fields));
  return {
    open(opening) {
      if (sieveHeaderOf(opening.text, opening.line, () => undefined) !== undefined) {
        throw new InputError(
          'This is a file of candidates, and holds no results. Give it to "search add --file".',
        );
      }
      return openTable(opening, emitRecord)?.section;
    },
    headless: () => list(emitRecord),
  };
}

/** Lines of `p | k*2^n+1`. An empty file has no rows. */
export function readFactors(source: Source, options: ReadOptions = {}): ImportFile<FactorRow> {
  return fileOf(source, options, factorGrammar);
}

/** Result lines of LLR, PRST or PFGW. An empty file has no rows. */
export function readResults(source: Source, options: ReadOptions = {}): ImportFile<ResultRow> {
  return fileOf(source, options, resultGrammar);
}

/** A table with finder and date, a `k: n n n` table, JSON Lines, a b-file or a list. An empty file has no rows. */
export function readKnownPrimes(source: Source, options: ReadOptions = {}): ImportFile<KnownPrimeRow> {
  return fileOf(source, options, primeGrammar);
}

/** Factors, results or known primes, told by the content. All rows of one file have the same `kind`. */
export function readImport(source: Source, options: ReadOptions = {}): ImportFile<ImportRow> {
  return fileOf<ImportRow>(source, options, (emit) => {
    const primes = primeGrammar(emit);
    return {
      open: (opening) =>
        factorGrammar(emit).open(opening) ?? resultGrammar(emit).open(opening) ?? primes.open(opening),
      headless: () => primes.headless(),
      whenEmpty: 'The file is empty. Give factors, results of LLR or PRST, or a table of primes.',
    };
  });
}
