import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';
import type { Form } from '../../numbers/index.js';
import { formatCount } from '../../units/index.js';
import { MAX_FAULTS, MAX_ROWS, MAX_TITLES } from '../limits.js';
import { nextTurn } from '../turn.js';
import type { Source } from './encoding.js';
import { isComment, isDigit, isTitle, LongLineError, readLines, unwrapped } from './lines.js';
import { LineSet, Remarks } from './remarks.js';

export interface ReadOptions {
  /** What messages call the file. */
  readonly name?: string | undefined;
  /** The form of bare k and n, where the file names none. Default: k·2^n + 1. */
  readonly form?: Form | undefined;
}

/** Batches of rows, to be read once. */
export interface RowFile<Row> extends AsyncIterable<Row[]> {
  /** The lines that were passed over as titles. */
  readonly titles: readonly number[];
  /** Sentences on all that was passed over or assumed. Show them when the last batch has been read. */
  notes(): string[];
}

/** Reads the rows under one header, and hands them to the function that it was made with. */
export interface Section {
  /** Whether it takes every further line just as it stands. If not, lines come trimmed and are never blank. */
  readonly verbatim?: boolean;
  read(text: string, line: number): void;
  /** Called at the end of the file. Each step hands over another batch of rows. */
  finish?(): Iterable<void>;
}

/** A line that may open a section. */
export interface Opening {
  /** Trimmed, and with no empty cells at the end. */
  readonly text: string;
  readonly verbatim: string;
  readonly line: number;
  /** The last comments and titles above it. Those further down join them as they are read. */
  readonly comments: readonly string[];
  readonly remarks: Remarks;
}

export interface Opened {
  readonly section: Section;
  /** Whether the line that opens the section is also its first row. */
  readonly isRow?: boolean;
}

/** How one kind of file is told from its content. */
export interface Grammar {
  open(opening: Opening): Opened | undefined;
  /** The section of a file that starts with no header. */
  headless(remarks: Remarks): Section;
  /** The section for a header further down, in formats that may have several. */
  reopen?(text: string, line: number): Section | undefined;
  /** The error for a file with neither header nor row, if that is one. */
  readonly whenEmpty?: string;
  /** Whether to read on past a bad row, so that the error names the other bad rows too. */
  readonly namesEveryFault?: boolean;
}

const COMMENTS_KEPT = 20;
const TITLE = 'Read as a title';
const NOT_UTF8 = 'Read as Windows-1252 (if a name looks wrong, save the file as UTF-8)';

/** Passes over blank lines, comments and titles, and gives every other line to a section. */
class LineRouter {
  section: Section | undefined;
  line = 0;
  readonly titles: number[] = [];
  readonly remarks = new Remarks();
  /** The first bad row, and the lines of the others. */
  fault: { readonly error: InputError; readonly line: number; readonly others: LineSet } | undefined;
  private firstTitle = '';
  private readonly comments: string[] = [];

  constructor(private readonly grammar: Grammar) {}

  take(verbatim: string): void {
    try {
      this.route(verbatim);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.fault?.others.add(this.line);
      this.fault ??= { error, line: this.line, others: new LineSet() };
      const readsOn = this.grammar.namesEveryFault === true && this.section !== undefined;
      if (!readsOn || this.fault.others.count >= MAX_FAULTS) throw error;
    }
  }

  private route(verbatim: string): void {
    const { section, comments, remarks } = this;
    const line = ++this.line;
    if (section?.verbatim === true) return section.read(verbatim, line);
    const plain = isDigit(verbatim.charCodeAt(0)) && isDigit(verbatim.charCodeAt(verbatim.length - 1));
    if (section !== undefined && plain && !verbatim.includes(':')) return section.read(verbatim, line);
    const text = unwrapped(verbatim.trim());
    if (text === '') return;
    if (isComment(text)) this.keep(text);
    else if (section === undefined) this.start({ text, verbatim, line, comments, remarks });
    else {
      const next = this.grammar.reopen?.(text, line);
      if (next === undefined) section.read(text, line);
      else this.section = next;
    }
  }

  private keep(comment: string): void {
    if (this.comments.push(comment) > COMMENTS_KEPT) this.comments.shift();
  }

  private start(opening: Opening): void {
    const { text, verbatim, line } = opening;
    const opened = this.grammar.open(opening);
    if (opened === undefined && isTitle(text) && this.titles.length < MAX_TITLES) {
      if (this.titles.push(line) === 1) this.firstTitle = text;
      this.remarks.add(TITLE, line);
      return this.keep(text);
    }
    const { section, isRow = false } = opened ?? {
      section: this.grammar.headless(this.remarks),
      isRow: true,
    };
    this.section = section;
    if (isRow) section.read(section.verbatim === true ? verbatim : text, line);
  }

  /** Words with nothing under them were no title. */
  requireContent(): void {
    if (this.fault !== undefined) throw this.fault.error;
    if (this.section !== undefined) return;
    const [firstLine] = this.titles;
    this.line = firstLine ?? 0;
    if (firstLine !== undefined) this.grammar.headless(this.remarks).read(this.firstTitle, firstLine);
    if (this.grammar.whenEmpty !== undefined) throw new InputError(this.grammar.whenEmpty);
  }

  /** The error that ended the reading, with its place. An earlier bad row comes before it. */
  locate(last: InputError, name: string | undefined): InputError {
    const { error, line, others } = this.fault ?? {
      error: last,
      line: this.line + Number(last instanceof LongLineError),
    };
    const file = name === undefined ? [] : [quote(name)];
    const place = (line > 0 ? [`Line ${line}`, ...file] : file).join(' of ');
    const stopped = others?.count === MAX_FAULTS ? ', where the reading stopped' : '';
    const more =
      others === undefined || others.count === 0 ? '' : ` Also unreadable: ${others.toString()}${stopped}.`;
    return place === '' ? error : new InputError(`${place}: ${error.message}${more}`);
  }
}

/**
 * The rows that the grammar's sections emit, in batches that are never empty. No row is handed over once
 * a line is bad. The event loop gets a turn after each batch.
 */
export function readRows<Row>(
  source: Source,
  { name }: ReadOptions,
  grammarFor: (emit: (row: Row) => void) => Grammar,
): RowFile<Row> {
  const rows: Row[] = [];
  const router = new LineRouter(grammarFor((row) => rows.push(row)));
  let count = 0;
  async function* flush(): AsyncGenerator<Row[]> {
    if ((count += rows.length) > MAX_ROWS) {
      throw new InputError(`The file has over ${formatCount(MAX_ROWS)} rows. Split it.`);
    }
    const batch = rows.splice(0);
    if (batch.length > 0 && router.fault === undefined) yield batch;
    await nextTurn();
  }
  async function* read(): AsyncGenerator<Row[]> {
    try {
      const onGuess = (index: number): void => router.remarks.add(NOT_UTF8, router.line + index + 1);
      for await (const lines of readLines(source, onGuess)) {
        for (const line of lines) router.take(line);
        yield* flush();
      }
      router.requireContent();
      for (const _ of router.section?.finish?.() ?? []) yield* flush();
      yield* flush();
    } catch (error) {
      throw error instanceof InputError ? router.locate(error, name) : error;
    }
  }
  const batches = read();
  return {
    titles: router.titles,
    notes: () => router.remarks.sentences(),
    [Symbol.asyncIterator]: () => batches,
  };
}
