import { InputError } from '../../errors/index.js';
import { cullenIndexOf, type Form } from '../../numbers/index.js';
import { openTable, type TableFormat } from '../tables/open.js';
import type { Source } from '../text/encoding.js';
import { withoutComment } from '../text/lines.js';
import { type Grammar, type ReadOptions, readRows, type RowFile, type Section } from '../text/reader.js';
import { list } from './list.js';
import type { CandidateRow } from './row.js';
import { dat, listOrDat, SEQUENCE, sequences } from './sequences.js';
import { type SieveFormat, sieveHeaderOf, type StopRule } from './sieve-file.js';

export interface CandidateSummary {
  format: SieveFormat | TableFormat | 'dat' | 'list';
  /** The least sieve depth that a header states. It is the file's claim, and nothing here checks it. */
  depth: bigint | undefined;
  stop: StopRule | undefined;
  /** Whether it has candidates, and all of them are n·b^n ± 1. */
  cullen: boolean;
  /** The lines that were passed over as titles. */
  titles: readonly number[];
}

/** Batches of rows, to be read once. The summary is final when the last batch has been read. */
export interface CandidateFile extends RowFile<CandidateRow> {
  readonly summary: Readonly<CandidateSummary>;
}

function candidateGrammar(
  summary: CandidateSummary,
  form: Form | undefined,
  push: (row: CandidateRow) => void,
): Grammar {
  let allCullen = true;
  const emit = (row: CandidateRow): void => {
    push(row);
    if (allCullen && row.candidate !== undefined)
      summary.cullen = allCullen = cullenIndexOf(row.candidate, row.written) !== undefined;
  };
  const openSieveFile = (text: string, line: number, first: boolean): Section | undefined => {
    const header = sieveHeaderOf(text, line, emit);
    if (header === undefined) return undefined;
    const { format, depth, stop } = header;
    if (first) Object.assign(summary, { format, stop });
    // A rule holds for the whole search, so rows that came without it would be skipped unasked.
    if (stop?.per !== summary.stop?.per || stop?.primes !== summary.stop?.primes) {
      throw new InputError(
        'This header has another stop rule than the rows above. Give each part as its own file.',
      );
    }
    if (depth !== undefined && depth > 0n && depth < (summary.depth ?? Infinity)) summary.depth = depth;
    return header.section;
  };
  return {
    open(opening) {
      const section = openSieveFile(opening.text, opening.line, true);
      if (section !== undefined) return { section };
      if (SEQUENCE.test(withoutComment(opening.text))) {
        summary.format = 'srsieve';
        return { section: sequences(emit), isRow: true };
      }
      const table = openTable(opening, emit, form);
      if (table !== undefined) summary.format = table.format;
      return table;
    },
    reopen: (text, line) => (/^[ap]|:/i.test(text) ? openSieveFile(text, line, false) : undefined),
    headless: (remarks) =>
      listOrDat(list(emit), () => {
        summary.format = 'dat';
        return dat(emit, remarks, form);
      }),
    whenEmpty:
      'The file is empty. Give a NewPGen, ABC, ABCD or ABC2 file, a table, or one number on each line.',
  };
}

/** Reads a candidate file of any format, told by its content. A line that cannot be read is an `InputError`. */
export function readCandidates(source: Source, options: ReadOptions = {}): CandidateFile {
  const summary: CandidateSummary = {
    format: 'list',
    depth: undefined,
    stop: undefined,
    cullen: false,
    titles: [],
  };
  const file = readRows<CandidateRow>(source, options, (emit) =>
    candidateGrammar(summary, options.form, emit),
  );
  summary.titles = file.titles;
  return { ...file, summary };
}
