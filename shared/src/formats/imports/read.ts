import { InputError } from '../../errors/index.js';
import type { Form } from '../../numbers/index.js';
import { list } from '../candidates/list.js';
import { DAT_K, listOrDat } from '../candidates/sequences.js';
import { sieveHeaderOf } from '../candidates/sieve-file.js';
import { openTable } from '../tables/open.js';
import type { EmitRecord } from '../tables/table.js';
import type { Source } from '../text/encoding.js';
import { isTitle, withoutComment } from '../text/lines.js';
import { type Grammar, type ReadOptions, readRows, type RowFile, type Section } from '../text/reader.js';
import type { Remarks } from '../text/remarks.js';
import { FACTOR_LINE, type FactorRow, factors } from './factors.js';
import { knownPrime, type KnownPrimeRow } from './known-primes.js';
import { isResultLine, type ResultRow, Results } from './results.js';

export type ImportRow = FactorRow | ResultRow | KnownPrimeRow;
export type ImportFile<Row> = RowFile<Row>;

/** PFGW puts such lines among the numbers of its list of primes. */
const PFGW_DIVIDES = /\sis a factor of [^!]{0,80}!!!!$/i;

/** For a format with no header, which is told by its first row. */
function rowGrammar(isRow: (text: string) => boolean, sectionFor: (remarks: Remarks) => Section): Grammar {
  return {
    open: ({ text, remarks }) => (isRow(text) ? { section: sectionFor(remarks), isRow: true } : undefined),
    headless: sectionFor,
    namesEveryFault: true,
  };
}

function factorGrammar(emit: (row: FactorRow) => void): Grammar {
  return rowGrammar(
    (text) => FACTOR_LINE.test(text),
    (remarks) => factors(emit, remarks),
  );
}

function resultGrammar(emit: (row: ResultRow) => void, isRow = isResultLine): Grammar {
  return rowGrammar(isRow, (remarks) => new Results(emit, remarks));
}

function refuseCandidates(): never {
  throw new InputError('This is a file of candidates, and holds no results. Give it to "search add --file".');
}

function primeGrammar(emit: (row: KnownPrimeRow) => void, form: Form | undefined): Grammar {
  const emitter =
    (remarks: Remarks): EmitRecord =>
    (row, fields) =>
      emit(knownPrime(row, remarks, fields));
  return {
    open(opening) {
      const { text, line, remarks } = opening;
      if (DAT_K.test(text) || sieveHeaderOf(text, line, () => undefined) !== undefined) refuseCandidates();
      return openTable(opening, emitter(remarks), form);
    },
    headless(remarks) {
      const numbers = list(emitter(remarks));
      const read: Section['read'] = (text, line) =>
        PFGW_DIVIDES.test(text)
          ? remarks.add('Passed over, as it only says what a prime divides', line)
          : numbers.read(text, line);
      return listOrDat({ read }, refuseCandidates);
    },
    namesEveryFault: true,
  };
}

/** Words beside a number, as in a line of progress. No list, table or title starts so. */
function isLogMessage(text: string): boolean {
  return !isTitle(text) && /(?<![\\\w])[a-z]{3}/i.test(withoutComment(text));
}

/** Lines of `p | k*b^n+1`. An empty file has no rows. */
export function readFactors(source: Source, options: ReadOptions = {}): ImportFile<FactorRow> {
  return readRows(source, options, factorGrammar);
}

/** A result file or log of LLR, PRST, PFGW, proth20 or PRPNet. An empty file has no rows. */
export function readResults(source: Source, options: ReadOptions = {}): ImportFile<ResultRow> {
  return readRows(source, options, resultGrammar);
}

/** A table with finder and date, a `k: n n n` table, JSON Lines, a b-file or a list. An empty file has no rows. */
export function readKnownPrimes(source: Source, options: ReadOptions = {}): ImportFile<KnownPrimeRow> {
  return readRows(source, options, (emit) => primeGrammar(emit, options.form));
}

/** Factors, results or known primes, told by the content. All rows of one file have the same `kind`. */
export function readImport(source: Source, options: ReadOptions = {}): ImportFile<ImportRow> {
  return readRows<ImportRow>(source, options, (emit) => {
    const primes = primeGrammar(emit, options.form);
    const log = (isRow: (text: string) => boolean): Grammar =>
      resultGrammar(emit, (text) => isRow(text) && !PFGW_DIVIDES.test(text));
    return {
      ...primes,
      open: (opening) =>
        factorGrammar(emit).open(opening) ??
        log(isResultLine).open(opening) ??
        primes.open(opening) ??
        log(isLogMessage).open(opening),
      whenEmpty: 'The file is empty. Give factors, results of LLR or PRST, or a table of primes.',
    };
  });
}
