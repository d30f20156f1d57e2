import { joined } from '../../bytes/index.js';
import { InputError } from '../../errors/index.js';
import { formatCount } from '../../units/index.js';
import { MAX_LINE_BYTES } from '../limits.js';
import { decodeLines, narrowBytes, type OnGuess, type Source } from './encoding.js';

const LF = 10;
const CR = 13;

export class LongLineError extends InputError {
  constructor() {
    super(`It is longer than ${formatCount(MAX_LINE_BYTES)} bytes. Put one row on each line.`);
  }
}

/** Every line, blank ones too, in batches. A line ends with LF, CRLF, CR or the end of the source. */
export async function* readLines(source: Source, onGuess: OnGuess): AsyncGenerator<string[]> {
  let open: Uint8Array[] = [];
  let openBytes = 0;
  let afterCr = false;
  for await (const whole of narrowBytes(source)) {
    if (whole.length === 0) continue;
    const piece: Uint8Array = afterCr && whole[0] === LF ? whole.subarray(1) : whole;
    afterCr = piece.at(-1) === CR;
    const end = Math.max(piece.lastIndexOf(LF), piece.lastIndexOf(CR)) + 1;
    const stillOpen = end === 0 ? piece.length : piece.findIndex((byte) => byte === LF || byte === CR);
    if (openBytes + stillOpen > MAX_LINE_BYTES) throw new LongLineError();
    if (end > 0) {
      yield decodeLines(joined([...open, piece.subarray(0, end)]), onGuess).slice(0, -1);
      [open, openBytes] = [[], 0];
    }
    open.push(piece.subarray(end));
    openBytes += piece.length - end;
  }
  if (openBytes > 0) yield decodeLines(joined(open), onGuess);
}

export function isDigit(code: number): boolean {
  return code >= 48 && code <= 57;
}

/** A column of ranks, or what a spreadsheet shows where it has lost a value. Such a line is a row. */
const HASH_CELL = /^#+[,;]|^#(?:N\/A|NV\b|[\p{Lu}/0¡¿]+[!?])/u;

/** For a trimmed line. A semicolon starts a comment only before words, as it also separates cells. */
export function isComment(text: string): boolean {
  return /^(?:#|\/\/|%|```|;+\s+\p{L}[^;]*$)/u.test(text) && !HASH_CELL.test(text);
}

/** A trimmed line less what a spreadsheet adds: empty cells at the end, quotes round the only cell. */
export function unwrapped(text: string): string {
  let end = text.length;
  while (end > 0 && ',; \t\u001a'.includes(text.charAt(end - 1))) end--;
  const kept = text.slice(0, end);
  return /^"[^"]*"$/.test(kept) ? kept.slice(1, -1).trim() : kept;
}

/** A # that touches a number is a primorial, and starts no comment. */
export function withoutComment(text: string): string {
  const start = text.search(/\/\/|\s#/);
  return start < 0 ? text : text.slice(0, start).trimEnd();
}

const CANDIDATE = /\d\s?[*·×x.]\s?(?:2\s?(?:\^|\*\*)\s?\d|\d{1,7}\s?(?:\^|\*\*)\s?\d{1,9}\s?[-+−]\s?1)/;

/** Whether a line above the first row is words, and not a row or header with a slip in it. */
export function isTitle(text: string): boolean {
  if (/^[-=*_~\s]{3,}$/.test(text)) return true;
  if (/^(?:0x|\p{L}+\(\d|#)|\$[a-z]\b/iu.test(text) || CANDIDATE.test(text)) return false;
  const words = text.replace(/\\[a-z]+/g, '');
  return /\p{L}{3}|\p{Lo}/u.test(words) && (/^\P{N}/u.test(words) || !/[*^|]/.test(words));
}
