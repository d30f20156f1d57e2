import { CsvError, parse } from 'csv-parse/sync';
import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';

export const DELIMITERS = [',', ';', '\t', '|', ' '] as const;
export type Delimiter = (typeof DELIMITERS)[number];

const QUOTED = /^"[^"]*"$/;

/** The trimmed cells of a row, or undefined while a quote is still open. */
export function splitCells(text: string, delimiter: Delimiter): string[] | undefined {
  const cells =
    delimiter === ' ' ? text.trim().split(/\s+/) : text.split(delimiter).map((cell) => cell.trim());
  if (!text.includes('"')) return cells;
  // Setting up the parser costs as much as reading a hundred rows, so it gets only those that need it.
  if (cells.every((cell) => !cell.startsWith('"') || QUOTED.test(cell))) {
    return cells.map((cell) => (cell.startsWith('"') ? cell.slice(1, -1).trim() : cell));
  }
  try {
    const options = { delimiter, record_delimiter: '\r', trim: delimiter !== '\t' && delimiter !== ' ' };
    return (parse(text.replace(/^\ufeff/, ''), options)[0] ?? []).map((cell) => cell.trim());
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (error.code === 'CSV_QUOTE_NOT_CLOSED') return undefined;
    throw new InputError(`${quote(text)} has a stray quote. Double each quote inside a quoted cell.`);
  }
}

/** Spreadsheets take a cell that starts like this for a formula. Apostrophes are counted so that it can be undone. */
const FORMULA = /^'*[-=+@\t\r\n＝＋－＠]/;

export function shieldFormula(text: string): string {
  return FORMULA.test(text) ? `'${text}` : text;
}

export function unshieldFormula(cell: string): string {
  return cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;
}

/** A spreadsheet keeps this many digits of a number, and writes zeros for the rest. */
const KEPT_DIGITS = 15;

function rounded(column: string, cell: string): InputError {
  return new InputError(
    `${column} = ${quote(cell)} may have been rounded by a spreadsheet. Format the column as text, and enter it again.`,
  );
}

function scientific(
  cell: string,
  [, whole = '', fraction = '', exponent = '']: string[],
  column: string,
): bigint | undefined {
  const zeros = Number(exponent);
  if (/[1-9]/.test(fraction.slice(zeros))) return undefined;
  // 1e6 and 1e+05 are typed by people and by R. A spreadsheet writes 1E+06, whatever the other digits were.
  const typed = fraction === '' && zeros < KEPT_DIGITS && !cell.includes('E+');
  if ((fraction.length < zeros && !typed) || whole.length + zeros > KEPT_DIGITS) throw rounded(column, cell);
  return BigInt(whole + fraction.slice(0, zeros).padEnd(zeros, '0'));
}

function digitsOf(text: string, column: string, delimiter: Delimiter): string | undefined {
  const oneMark = /^[1-9]\d{0,2}([.,])(\d{3})$/.exec(text);
  if (oneMark !== null) {
    // Where cells are parted by semicolons, the comma is the decimal mark. And 5,000 may be 5 to three places.
    const [, mark, tail] = oneMark;
    if (mark !== (delimiter === ';' ? '.' : ',') || (tail === '000' && delimiter !== ',')) {
      throw new InputError(
        `In ${column} = ${quote(text)} the mark may be a decimal point or part the thousands. Write plain digits.`,
      );
    }
  }
  const groups = /^[1-9]\d{0,2}([.,'’_\s])\d{3}(?:\1\d{3}){0,20}(?=(?:(?!\1)[.,]0+)?$)/.exec(text);
  return groups?.[0].replace(/\D/g, '') ?? /^\d+(?=(?:[.,]0*)?$)/.exec(text)?.[0];
}

/** A whole number as a spreadsheet may spell it. What could stand for two numbers is refused. */
export function readWholeCell(cell: string, column: string, delimiter: Delimiter): bigint {
  if (cell.length <= KEPT_DIGITS && /^\d+$/.test(cell)) return BigInt(cell);
  if (cell === '') throw new InputError(`The cell for ${column} is empty. Fill it in, or remove the row.`);
  const text = cell.replace(/^="(.*)"$/, '$1').replace(/^'?\+?/, '');
  const exponential = /^(\d+)(?:[.,](\d+))?e\+?(\d{1,3})$/i.exec(text);
  const digits = exponential === null ? digitsOf(text, column, delimiter) : undefined;
  if (digits !== undefined && /^0+$/.test(digits.replace(/^0+/, '').slice(KEPT_DIGITS)))
    throw rounded(column, cell);
  const value = exponential === null ? digits : scientific(cell, exponential, column);
  if (value !== undefined) return BigInt(value);
  throw new InputError(`${column} = ${quote(cell)} is not a whole number from 0 up. Mend or remove the row.`);
}
