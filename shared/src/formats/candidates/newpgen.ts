import { InputError } from '../../errors/index.js';
import { parseQuantity, quote } from '../../notation/index.js';
import type { Form } from '../../numbers/index.js';
import { parseTemplate, type Template } from './template.js';

/** `depth:letter:chain:base:mask`; the mask may be missing. */
const HEADER = /^(\d[\w.+]*) ?: ?([a-z]+|\d) ?: ?(\d+) ?: ?(\d+)(?: ?: ?(\d+))?$/i;

const PLUS = 0x1;
const MINUS = 0x2;
const PRIMORIAL = 0x40;
/** Says that k is fixed and n varies, and leaves the form as it is. */
const FIXED_K = 0x100;
/** Says how the later members of a chain are made, and leaves the first as it is. */
const DOUBLING = 0x400;

const KINDS: Readonly<Record<string, string>> = {
  T: 'twin primes',
  C: 'Cunningham chains (not Cullen numbers)',
  S: 'Sophie Germain primes',
};

/** The sign of the numbers, or in words what the file holds instead of one k·b^n ± 1 on each row. */
function signOf(letter: string, chain: number, mask: number): '+' | '-' | { readonly other: string } {
  if ((mask & PRIMORIAL) !== 0) return { other: 'primorials' };
  if (letter !== 'P' && letter !== 'M') return { other: KINDS[letter] ?? 'another form' };
  const signs = mask & ~(FIXED_K | DOUBLING);
  if (signs === (PLUS | MINUS)) return { other: 'twin primes' };
  if (signs > MINUS || signs < 0 || chain > 1) return { other: 'chains or another form' };
  if (letter === 'M' && signs === PLUS) return { other: 'k*b^n-1 by its letter, but k*b^n+1 by its mask' };
  return letter === 'M' || signs === MINUS ? '-' : '+';
}

/** What a NewPGen header states, or undefined if the line is none. */
export function newPGenHeaderOf(text: string): { depth: bigint; template: Template } | undefined {
  const match = HEADER.exec(text);
  if (match === null) return undefined;
  const [, depth = '', letter = '', chain, base = '', mask = 0] = match;
  const sign = signOf(letter.toUpperCase(), Number(chain), Number(mask));
  if (typeof sign !== 'string') {
    throw new InputError(
      `The NewPGen header ${quote(text)} is for ${sign.other}. Give a file for k*b^n+1 (letter P, mask 1 or 257) or k*b^n-1 (letter M, mask 2 or 258).`,
    );
  }
  return { depth: parseQuantity(depth), template: parseTemplate(`$a*${base}^$b${sign}1`) };
}

export function formatNewPGenHeader(depth: bigint, { b, c }: Form, isFixedN: boolean): string {
  return `${depth}:${c === 1 ? 'P' : 'M'}:1:${b}:${(c === 1 ? PLUS : MINUS) | (isFixedN ? 0 : FIXED_K)}`;
}
