import { InputError } from '../../errors/index.js';
import { parseQuantity, quote } from '../../notation/index.js';
import { otherBase } from './template.js';

/** `depth:letter:chain:base:mask`; the mask may be missing. */
const HEADER = /^(\d[\w.+]*) ?: ?([a-z]+|\d) ?: ?(\d+) ?: ?(\d+)(?: ?: ?(\d+))?$/i;

const PLUS = 0x1;
const MINUS = 0x2;
const PRIMORIAL = 0x40;
/** Says that k is fixed and n varies, and leaves the form as it is. */
const FIXED_K = 0x100;

const KINDS: Readonly<Record<string, string>> = {
  M: 'k*2^n-1',
  T: 'twin primes',
  C: 'Cunningham chains (not Cullen numbers)',
  S: 'Sophie Germain primes',
};

function otherKind(letter: string, chain: number, mask: number): string | undefined {
  if ((mask & PRIMORIAL) !== 0) return 'primorials';
  if (letter !== 'P') return KINDS[letter] ?? 'another form';
  const form = mask & ~FIXED_K;
  if (form === MINUS) return KINDS['M'];
  if (form === (PLUS | MINUS)) return KINDS['T'];
  return form > PLUS || form < 0 || chain > 1 ? 'chains or another form' : undefined;
}

/** The sieve depth of a NewPGen header for k·2^n+1, or undefined if the line is no NewPGen header. */
export function newPGenDepth(text: string): bigint | undefined {
  const match = HEADER.exec(text);
  if (match === null) return undefined;
  const [, depth = '', letter = '', chain, base = '', mask = PLUS] = match;
  const kind = otherKind(letter.toUpperCase(), Number(chain), Number(mask));
  if (kind !== undefined) {
    throw new InputError(
      `The NewPGen header ${quote(text)} is for ${kind}. Give a file for k*2^n+1 (letter P).`,
    );
  }
  if (Number(base) !== 2) throw otherBase(base);
  return parseQuantity(depth);
}
