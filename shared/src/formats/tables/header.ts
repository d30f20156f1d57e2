import { InputError } from '../../errors/index.js';
import { type Delimiter, DELIMITERS, splitCells } from './cells.js';

/** The columns that are read, each with the names that it goes by once case and punctuation are gone. */
const NAMES = {
  k: ['k', 'kvalue', 'multiplier'],
  n: ['n', 'nvalue', 'exponent'],
  base: ['b', 'base'],
  addend: ['c', 'sign'],
  number: ['number', 'prime', 'candidate', 'expression', 'description', 'input'],
  finder: ['finder', 'foundby', 'discoverer', 'discoveredby', 'who', 'volunteer', 'user', 'name'],
  date: ['date', 'foundat', 'foundon', 'found', 'datefound', 'discovered', 'discoverydate', 'when', 'year'],
  verdict: ['verdict'],
  factor: ['factor'],
  res64: ['res64', 'residue'],
} as const;

export type Column = keyof typeof NAMES;

export interface Header {
  readonly delimiter: Delimiter;
  readonly width: number;
  readonly columns: Partial<Record<Column, number>>;
}

const KNOWN = new Set<string>([...Object.values(NAMES).flat(), 'digits', 'rank', 'cullen', 'm']);
const MAX_HEADER_LENGTH = 10_000;

function nameOf(cell: string): string {
  return cell.toLowerCase().replace(/\([^()]*\)$|[^\p{L}\p{N}]/gu, '');
}

/** Which of the cells name which columns. An earlier name in `NAMES` wins over a later one. */
export function columnsOf(cells: readonly string[]): Header['columns'] {
  const names = cells.map(nameOf);
  const entries = Object.entries(NAMES).flatMap(([column, known]) => {
    const name = known.find((each) => names.includes(each));
    if (name === undefined) return [];
    const places = names.flatMap((each, index) => (each === name ? [index] : []));
    // The field writes N for the number and n for its exponent.
    const [place, twin] = places.length > 1 ? places.filter((index) => cells[index] !== 'N') : places;
    if (place !== undefined && twin === undefined) return [[column, place] as const];
    throw new InputError(`Two columns are named ${name}. Rename one of them.`);
  });
  return Object.fromEntries(entries);
}

function cellsIfAny(text: string, delimiter: Delimiter): string[] {
  try {
    return splitCells(text, delimiter) ?? [];
  } catch {
    return [];
  }
}

/** The header that the line is, if it names the columns k and n, or a column of numbers among others. */
export function headerOf(text: string): Header | undefined {
  if (text.length > MAX_HEADER_LENGTH) return undefined;
  for (const delimiter of DELIMITERS) {
    const cells = cellsIfAny(text, delimiter);
    const names = cells.map(nameOf);
    const has = (column: Column): boolean => NAMES[column].some((name) => names.includes(name));
    if (cells.length < 2 || !((has('k') && has('n')) || has('number'))) continue;
    // Words parted by spaces are more often a title, such as "Table of k and n".
    if (delimiter === ' ' && !names.every((name) => KNOWN.has(name))) continue;
    return { delimiter, width: cells.length, columns: columnsOf(cells) };
  }
  return undefined;
}

/** A header that was written as a comment, if the first row fits it. */
export function commentedHeader(comments: readonly string[], firstRow: string): Header | undefined {
  return comments
    .map((comment) => headerOf(comment.replace(/^(?:#+|\/\/|%)(?!\t)/, '')))
    .findLast(
      (header) => header !== undefined && cellsIfAny(firstRow, header.delimiter).length === header.width,
    );
}
