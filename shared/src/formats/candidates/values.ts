import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';
import { isDigit, withoutComment } from '../text/lines.js';

const SPACE = 32;
/** A double holds every number of this many digits. */
const EXACT_DIGITS = 15;

/** The common row, short numbers with one space between them, in a third of the time that splitting takes. */
function plainValues(text: string): bigint[] | undefined {
  const values: bigint[] = [];
  for (let position = 0; position < text.length; position++) {
    const start = position;
    let value = 0;
    for (; position < text.length && isDigit(text.charCodeAt(position)); position++) {
      value = 10 * value + text.charCodeAt(position) - 48;
    }
    if (position === start || position - start > EXACT_DIGITS) return undefined;
    if (position < text.length && text.charCodeAt(position) !== SPACE) return undefined;
    values.push(BigInt(value));
  }
  return values;
}

/** The whole numbers, each with or without a sign, that the text lists; undefined if it holds anything else. */
export function integersIn(text: string): bigint[] | undefined {
  const words = text.replaceAll('−', '-').match(/[^\s,;]+/g) ?? [];
  return words.every((word) => /^[+-]?\d+$/.test(word)) ? words.map(BigInt) : undefined;
}

/** The values of a row, which must be just as many as the header has variables. */
export function readValues(text: string, count: number): bigint[] {
  const values = plainValues(text) ?? integersIn(withoutComment(text));
  if (values?.length === count) return values;
  const wanted = count === 1 ? 'one whole number' : `${count} whole numbers`;
  throw new InputError(`${quote(text)} is not ${wanted}, as the header requires. Mend or remove the row.`);
}
