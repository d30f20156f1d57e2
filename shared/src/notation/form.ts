import { InputError } from '../errors/index.js';
import { describeForm, type Form, MAX_BASE } from '../numbers/index.js';
import { formatCount } from '../units/index.js';
import { quote } from './quote.js';

/** The b and c of a request. What is left out is that of k·2^n + 1. */
export interface FormText {
  readonly b?: number | undefined;
  readonly c?: number | undefined;
}

export function checkedForm({ b = 2, c = 1 }: FormText): Form {
  if (!Number.isInteger(b) || b < 2 || b > MAX_BASE) {
    throw new InputError(`The base ${b} cannot be searched. Give a base from 2 to ${formatCount(MAX_BASE)}.`);
  }
  if (c !== 1 && c !== -1) throw new InputError(`c = ${c} cannot be searched. Give c = 1 or c = -1.`);
  return { b, c };
}

/** The numbers of a form, as the field names them: `k*5^n-1`, `n*5^n-1` or `4*5^n-1`. */
export function formatSequence(form: Form, k: bigint | 'k' | 'n' = 'k'): string {
  return describeForm(form).replace('k', `${k}`);
}

/** A form as `formatForm` or `formatSequence` writes it: `5,-1` or `k*5^n-1`. An address may have lost the plus. */
export function parseForm(text: string): Form {
  const plain = text.replace(/\s/g, '').replace(/[−–]/g, '-');
  const [, b, sign] =
    /^(\d{1,9}),([+-]?)1$/.exec(plain) ?? /^(?:[kn][*·×x.]?)?(\d{1,9})\^n([+-]?)1$/i.exec(plain) ?? [];
  if (b !== undefined) return checkedForm({ b: Number(b), c: sign === '-' ? -1 : 1 });
  throw new InputError(`Cannot read ${quote(text)} as a form. Write it like 5,-1 or k*5^n-1.`);
}
