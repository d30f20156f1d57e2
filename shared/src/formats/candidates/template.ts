import { InputError } from '../../errors/index.js';
import { quote } from '../../notation/index.js';
import { type CandidateRow, requireShort, rowOfExpression, rowOfTerms } from './row.js';

/** The expression of an ABC header, with variables from `$a` on. */
export interface Template {
  /** The letters of the variables, in the order in which a row gives their values. */
  readonly variables: readonly string[];
  /** The letters that stand for k and for n, where it has the shape k·b^n + c. */
  readonly k?: string | undefined;
  readonly n?: string | undefined;
  rowOf(values: readonly bigint[], line: number): CandidateRow;
}

const MAX_TEMPLATE_LENGTH = 1000;
const TERM = String.raw`(\d+|\$[a-z])`;
const USUAL_SHAPE = new RegExp(String.raw`^(?:${TERM}\*)?${TERM}\^${TERM}([+-]\d+|\+?\$[a-z])$`);

/** A variable that touches what stands before it brings its own sign, as in `$a*2^$b$c`. */
function substitute(text: string, variables: readonly string[], values: readonly bigint[]): string {
  requireShort(values);
  return text.replace(/\$([a-z])/g, (_, letter: string, position: number) => {
    const value = values[variables.indexOf(letter)] ?? 0n;
    if (/\$[a-z]$|[\d)]$/.test(text.slice(Math.max(0, position - 2), position)))
      return value < 0n ? `${value}` : `+${value}`;
    return value < 0n ? `(${value})` : `${value}`;
  });
}

function usualTemplate(terms: readonly (string | undefined)[], variables: readonly string[]): Template {
  const [k = '1', base = '', n = '', addend = ''] = terms;
  const letterOf = (term: string): string | undefined => /[a-z]/.exec(term)?.[0];
  const getter = (term: string): ((values: readonly bigint[]) => bigint) => {
    const index = variables.indexOf(letterOf(term) ?? '');
    const constant = index < 0 ? BigInt(term) : 0n;
    return index < 0 ? () => constant : (values) => values[index] ?? 0n;
  };
  const [kOf, baseOf, nOf, addendOf] = [getter(k), getter(base), getter(n), getter(addend)];
  return {
    variables,
    k: letterOf(k),
    n: letterOf(n),
    rowOf: (values, line) => rowOfTerms(kOf(values), baseOf(values), nOf(values), addendOf(values), line),
  };
}

export function parseTemplate(written: string): Template {
  if (written.length > MAX_TEMPLATE_LENGTH) {
    throw new InputError(`The header is longer than ${MAX_TEMPLATE_LENGTH} characters. Shorten it.`);
  }
  if (/[&|]/.test(written)) {
    throw new InputError(`${quote(written)} joins several numbers with & or |. Keep only one of them.`);
  }
  const text = written
    .toLowerCase()
    .replace(/\s*([-+*^/()$])\s*/g, '$1')
    .replaceAll('**', '^');
  const variables = [...new Set(text.match(/(?<=\$)[a-z]/g))].toSorted();
  if (variables.length === 0 || /\$[a-z]\d/.test(text)) {
    throw new InputError(`Cannot read the form ${quote(written)}. Write it like ABC $a*2^$b+1.`);
  }
  const terms = USUAL_SHAPE.exec(text)?.slice(1);
  if (terms !== undefined) return usualTemplate(terms, variables);
  return { variables, rowOf: (values, line) => rowOfExpression(substitute(text, variables, values), line) };
}
