import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';
import { type Form, PROTH } from '../../numbers/index.js';
import { type CandidateRow, rowOfExpression, rowOfTerms } from '../candidates/row.js';
import { isComment, withoutComment } from '../text/lines.js';
import type { Section } from '../text/reader.js';
import { type Delimiter, readWholeCell, splitCells, unshieldFormula } from './cells.js';
import { type Column, type Header, headerOf } from './header.js';

/** The text in a column of the current row; empty where there is no such column. */
export type Fields = (column: Column) => string;
export type EmitRecord = (row: CandidateRow, fields?: Fields) => void;

/** A quoted cell may run over this many lines and characters. More means that its quote was never closed. */
const MAX_CELL_LINES = 100;
const MAX_OPEN_LENGTH = 2 ** 16;

function addendOf(cell: string, delimiter: Delimiter): bigint {
  const [, sign, digits = ''] = /^([-−+]?)(.*)$/s.exec(cell) ?? [];
  const size = digits === '' ? 1n : readWholeCell(digits, 'c', delimiter);
  return sign === '-' || sign === '−' ? -size : size;
}

/** The number that a row of a table or a JSON object stands for. */
export function rowOfFields(
  fields: Fields,
  line: number,
  delimiter: Delimiter,
  formAt: (line: number) => Form = () => PROTH,
): CandidateRow {
  const [k, n, base, addend] = [fields('k'), fields('n'), fields('base'), fields('addend')];
  if ((k === '' || n === '') && fields('number') !== '') return rowOfExpression(fields('number'), line);
  const { b, c } = base === '' || addend === '' ? formAt(line) : PROTH;
  return rowOfTerms(
    readWholeCell(k, 'k', delimiter),
    base === '' ? (b === 2 ? 2n : BigInt(b)) : readWholeCell(base, 'base', delimiter),
    readWholeCell(n, 'n', delimiter),
    addend === '' ? (c === 1 ? 1n : -1n) : addendOf(addend, delimiter),
    line,
  );
}

/** The rows under a header of named columns. */
export class Table implements Section {
  readonly verbatim = true;
  /** The lines of a row whose quoted cell has not ended yet. */
  private open: string[] = [];

  constructor(
    private header: Header,
    private readonly emit: EmitRecord,
    private readonly formAt: (line: number) => Form,
  ) {}

  read(text: string, line: number): void {
    if (this.open.length === 0 && this.isAside(text)) return;
    const record = this.open.length === 0 ? text : [...this.open, text].join('\n');
    const cells = this.split(record);
    if (cells === undefined) {
      if (this.open.push(text) > MAX_CELL_LINES || record.length > MAX_OPEN_LENGTH) throw this.unclosed();
      return;
    }
    const first = line - this.open.length;
    if (first !== line) this.open = [];
    try {
      this.take(cells, record, first);
    } catch (error) {
      // Tables that were joined end to end repeat their header.
      const header = headerOf(record);
      if (header?.columns.k === undefined && header?.columns.number !== (this.header.columns.number ?? -1))
        throw error;
      this.header = header;
    }
  }

  finish(): Iterable<void> {
    if (this.open.length > 0) throw this.unclosed();
    return [];
  }

  /** An empty row, a rule under the header, or a comment. */
  private isAside(verbatim: string): boolean {
    if (/^\d/.test(verbatim)) return false;
    const text = verbatim.trim();
    if (!/[^|,;\s\cZ]/.test(text.replaceAll('""', ''))) return true;
    if (!/[^-=+:─│┼|,;\s]/.test(text) && /--|==|──/.test(text)) return true;
    const { columns, delimiter, width } = this.header;
    if (!isComment(text) || text.startsWith(delimiter)) return false;
    // Where the number is not in the first column, "#1" there may be a rank and "#N/A" a gap.
    const numberFirst = [columns.k, columns.n, columns.number].includes(0);
    const cells = text.split(delimiter);
    return numberFirst || cells.length < width || !/\d/.test(cells[columns.k ?? columns.number ?? 0] ?? '');
  }

  private split(record: string): string[] | undefined {
    const { delimiter, width } = this.header;
    if (delimiter !== ' ') return splitCells(record, delimiter);
    const text = withoutComment(record);
    const cells = splitCells(text, delimiter);
    return cells === undefined || cells.length === width ? cells : text.trim().split(/\s{2,}|\t/);
  }

  private take(cells: readonly string[], record: string, line: number): void {
    const { columns, delimiter, width } = this.header;
    // With spaces between them, one missing cell would shift the others to the wrong columns.
    const short = cells.length < width && delimiter === ' ';
    if (short || (cells.length > width && cells.slice(width).some((cell) => cell !== ''))) {
      throw new InputError(
        `${quote(record)} does not have the ${width} cells of the header. Put quotes round a cell that holds the separator.`,
      );
    }
    const fields: Fields = (column) => {
      const place = columns[column];
      return place === undefined ? '' : unshieldFormula(cells[place] ?? '');
    };
    this.emit(rowOfFields(fields, line, delimiter, this.formAt), fields);
  }

  private unclosed(): InputError {
    const [first = ''] = this.open.splice(0);
    return new InputError(`The quote in ${quote(first)} is never closed. Close or remove it.`);
  }
}
