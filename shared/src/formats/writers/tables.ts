import { stringify } from 'csv-stringify/sync';
import { type Candidate, type Form, formOf, haveSameForm, PROTH } from '../../numbers/index.js';
import { shieldFormula } from '../tables/cells.js';
import { bFileComment } from '../tables/exponents.js';
import { formComment } from '../tables/named-form.js';
import { chunksOf, type Rows } from './chunks.js';

export type CsvValue = string | number | bigint | boolean | Date | null | undefined;

/** What could steer the terminal that a table is printed on. Tabs and line ends are quoted instead. */
const CONTROL = /(?![\t\n\r])\p{Cc}/gu;

function csvLine(values: readonly CsvValue[]): string {
  return stringify([values], {
    // A semicolon or tab would start a new cell, and so perhaps a formula, where a spreadsheet splits at those.
    quoted_match: /[;\t\r]|^#/,
    cast: {
      string: (text) => shieldFormula(text.replace(CONTROL, '\ufffd')),
      date: (date) => date.toISOString(),
      boolean: String,
    },
  });
}

/** CSV with a header row. Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function writeCsv<Column extends string>(
  rows: Rows<Readonly<Partial<Record<NoInfer<Column>, CsvValue>>>>,
  columns: readonly Column[],
): AsyncGenerator<string> {
  return chunksOf(rows, (row) => csvLine(columns.map((column) => row[column])), csvLine(columns));
}

/** One object on each line. A bigint is written as a decimal string. */
export function writeJsonLines(rows: Rows<object>): AsyncGenerator<string> {
  return chunksOf(rows, (row) => {
    const json = JSON.stringify(row, (_, value: unknown) =>
      typeof value === 'bigint' ? String(value) : value,
    );
    // JSON.stringify leaves the controls from 127 to 159 as they are.
    return `${json.replace(CONTROL, (control) => `\\u00${control.charCodeAt(0).toString(16)}`)}\n`;
  });
}

/**
 * An OEIS b-file of the n for one k, or of Cullen indices. They must come in ascending order. A b-file claims
 * to be a sequence from its start, so `caveats` must say what a filter or a gap leaves out.
 */
export function writeBFile(
  exponents: Rows<number>,
  k: bigint | 'cullen',
  caveats: readonly string[] = [],
  form: Form = PROTH,
): AsyncGenerator<string> {
  let index = 0;
  const comments = [
    bFileComment(k === 'cullen' ? 'n' : k, form),
    ...caveats.map((text) => `# ${text.replace(/[\s\p{C}]+/gu, ' ')}`),
  ];
  return chunksOf(exponents, (n) => `${++index} ${n}\n`, `${comments.join('\n')}\n`);
}

/** The classic table of `k: n n n`, with a comment wherever the form changes. The primes must come in order of form, k and n. */
export async function* writeKTable(primes: Rows<Candidate>): AsyncGenerator<string> {
  let last: Candidate | undefined;
  yield* chunksOf(primes, (prime) => {
    const heading = haveSameForm(prime, last ?? {}) ? '' : `${formComment(formOf(prime))}\n`;
    const start =
      prime.k === last?.k && heading === '' ? '' : `${last === undefined ? '' : '\n'}${heading}${prime.k}:`;
    last = prime;
    return `${start} ${prime.n}`;
  });
  if (last !== undefined) yield '\n';
}
