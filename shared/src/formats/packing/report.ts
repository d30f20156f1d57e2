import { formatSequence, quote } from '../../notation/index.js';
import { type Form, greatestN } from '../../numbers/index.js';
import { formatCount } from '../../units/index.js';
import { type CandidateRow, textOf } from '../candidates/row.js';

const EXAMPLES_KEPT = 20;
const EXAMPLES_SHOWN = 3;

/** Rows that a search does not take. */
export interface LeftOut {
  count: number;
  /** The first of them, with their text shortened and in quotes. */
  readonly examples: { readonly line: number; readonly text: string }[];
}

/** `rows` = `candidates` + `duplicates` + `otherForms.count` + `pastLimits.count`. */
export interface PackReport {
  /** The form that was taken, in the base that the regions have. */
  readonly form: Form;
  /** The same in the file's own base. A file in base 16 says nothing of three in four n of base 2. */
  readonly written: Form;
  /** A form of which rows were left out, though a search of its own would take them. */
  readonly rival?: Form | undefined;
  readonly rows: number;
  readonly candidates: number;
  readonly duplicates: number;
  readonly otherForms: LeftOut;
  readonly pastLimits: LeftOut;
}

export function noneLeftOut(): LeftOut {
  return { count: 0, examples: [] };
}

export function joinLeftOut(leftOut: LeftOut, ...more: readonly LeftOut[]): void {
  for (const { count, examples } of more) {
    leftOut.count += count;
    leftOut.examples.push(...examples);
  }
  leftOut.examples.sort((one, other) => one.line - other.line).splice(EXAMPLES_KEPT);
}

export function leaveOut(leftOut: LeftOut, row: CandidateRow): void {
  if (leftOut.count++ < EXAMPLES_KEPT) leftOut.examples.push({ line: row.line, text: quote(textOf(row)) });
}

function rowsAre(count: number): string {
  return count === 1 ? '1 row is' : `${formatCount(count)} rows are`;
}

function describe({ count, examples }: LeftOut, cause: string): string[] {
  const shown = examples.slice(0, EXAMPLES_SHOWN).map(({ line, text }) => `${text} on line ${line}`);
  const more = count > shown.length ? ', …' : '';
  return count === 0 ? [] : [`${rowsAre(count)} ${cause}, and left out: ${shown.join(', ')}${more}.`];
}

function remedyFor(rival: Form): string {
  const flags = [
    ...(rival.b === 2 && rival.c === -1 ? [] : [`--base ${rival.b}`]),
    ...(rival.c === 1 ? [] : ['--minus']),
  ];
  return `A search has one form, so the rows of ${formatSequence(rival)} need one of their own. Give the file again with ${flags.join(' ')}.`;
}

/** One sentence for each kind of line that did not become a candidate of its own. Show them all to the user. */
export function describeReport(report: PackReport): string[] {
  return [
    ...(report.duplicates > 0
      ? [`${rowsAre(report.duplicates)} the same number as another, and counted once.`]
      : []),
    ...describe(report.otherForms, `not of the form ${formatSequence(report.form)}`),
    ...(report.rival === undefined ? [] : [remedyFor(report.rival)]),
    ...describe(
      report.pastLimits,
      `past the limits of a search (k < 2^63, n ≤ ${formatCount(greatestN(report))})`,
    ),
  ];
}
