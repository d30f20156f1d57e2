import { InputError } from '../errors/index.js';
import { bitLength } from '../math/index.js';
import {
  type Candidate,
  candidateOf,
  cullenIndexOf,
  MAX_BITS,
  MAX_K,
  PROTH,
  prothFormOf,
  RIESEL,
} from '../numbers/index.js';
import { type Expression, planOf, smallValueOf, tooLarge } from './plan.js';
import { quote } from './quote.js';
import { parseSyntax, type Tree } from './syntax.js';
import { candidateOfTerms, type Terms, termsIn } from './terms.js';

export interface ParsedNumber {
  readonly value: bigint;
  /** The expression in plain ASCII, with named numbers written out: `F(14)` is `2^(2^14)+1`. */
  readonly reading: string;
  /** A sentence to show where the text named a sequence, as other programs give some letters other meanings. */
  readonly note?: string;
  /** With k odd. Given for whatever is written as k·2^n+1, and for a Proth number however it is written. */
  readonly candidate?: Candidate;
  /** The index, if the candidate is a Cullen number. */
  readonly cullen?: number;
  /** Given for whatever is written as k·b^n ± 1, in a form other than k·2^n + 1. */
  readonly otherForm?: Candidate;
}

function candidateIn(plan: Expression, text: string): Candidate | undefined {
  const { shifted } = plan;
  // Plain digits are in hand already, however many they are.
  if (shifted?.multiplier === 0n) return prothFormOf(shifted.addend);
  if (shifted?.addend !== 1n || shifted.multiplier <= 0n) {
    const value = smallValueOf(plan);
    return value === undefined ? undefined : prothFormOf(value);
  }
  const candidate = candidateOf(shifted.multiplier, shifted.shift);
  if (bitLength(candidate.k) + candidate.n > MAX_BITS) throw tooLarge(text);
  return candidate.n >= 1 ? candidate : undefined;
}

/**
 * One number may have several forms, and has the one in which it is written: 4*5^6+1 is in base 5, and 15625*2^2+1
 * in base 2. What is written in none may still be a Proth number.
 */
function anyTermsIn(tree: Tree, plan: Expression, text: string): Terms | undefined {
  const proth = candidateIn(plan, text);
  const written = termsIn(tree, text);
  const { multiplier = 0n, shift = 0, addend } = plan.shifted ?? {};
  const hasPowerOfTwo = multiplier > 0n;
  if (written !== undefined && candidateOfTerms(written).n >= 1) {
    // 2^5*3^2+1 is in base 2, whichever power comes last.
    const isRival = hasPowerOfTwo && addend === 1n && candidateOfTerms(written).form !== undefined;
    if (!isRival || proth === undefined || proth.k > MAX_K) return written;
  }
  // 4*5^0+1, in a table of base 5, is no row of base 2.
  if (written !== undefined && !hasPowerOfTwo && candidateOfTerms(written).form !== undefined)
    return undefined;
  if (proth !== undefined) return { ...proth, form: PROTH };
  return hasPowerOfTwo && addend === -1n && shift >= 1
    ? { k: multiplier, n: shift, form: RIESEL }
    : undefined;
}

/** Reads any integer expression, 0, 1 and negative numbers included. */
export function parseNumber(text: string): ParsedNumber {
  const { tree, reading, names } = parseSyntax(text);
  const plan = planOf(tree, text);
  const written = candidateIn(plan, text);
  const value = plan.compute();
  if ((value < 0n ? -value : value) >> BigInt(MAX_BITS) !== 0n) throw tooLarge(text);
  const candidate = written ?? prothFormOf(value);
  const cullen = candidate && cullenIndexOf(candidate);
  const terms = anyTermsIn(tree, plan, text);
  const otherForm = terms && candidateOfTerms(terms);
  const note = `${quote(text)} is read with ${names.join(' and ')} numbers, as ${quote(reading)}.`;
  return {
    value,
    reading,
    ...(names.length > 0 && { note }),
    ...(candidate && { candidate }),
    ...(cullen !== undefined && { cullen }),
    ...(otherForm?.form && { otherForm }),
  };
}

/**
 * The k and n of an expression, or undefined if it is of another form. Nothing large is computed, so a
 * Proth number of over 4096 bits is recognised only when it is written as one, or in plain digits.
 */
export function recogniseCandidate(text: string): Candidate | undefined {
  return candidateIn(planOf(parseSyntax(text).tree, text), text);
}

/** Like `recogniseCandidate`, but refuses other forms. */
export function parseCandidate(text: string): Candidate {
  const candidate = recogniseCandidate(text);
  if (candidate !== undefined) return candidate;
  throw new InputError(
    `${quote(text)} is not of the form k*2^n+1 with n ≥ 1. Write it like 3*2^5+1 or C141.`,
  );
}

/** The k, b, n and c of an expression, as it writes them, or undefined if it has none. Nothing large is computed. */
export function recogniseTerms(text: string): Terms | undefined {
  const { tree } = parseSyntax(text);
  return anyTermsIn(tree, planOf(tree, text), text);
}

/** Like `recogniseCandidate`, for every k·b^n ± 1. */
export function recogniseAnyCandidate(text: string): Candidate | undefined {
  const terms = recogniseTerms(text);
  return terms && candidateOfTerms(terms);
}

/** Like `parseCandidate`, for every k·b^n ± 1. */
export function parseAnyCandidate(text: string): Candidate {
  const candidate = recogniseAnyCandidate(text);
  if (candidate !== undefined) return candidate;
  throw new InputError(
    `${quote(text)} is not of the form k*b^n+1 or k*b^n-1, with n ≥ 1 and b ≤ 2^20. Write it like 3*2^5+1, 4*5^7-1 or W512.`,
  );
}

/** The value of an expression of at most 4096 bits, or undefined for a larger one, which is not computed. */
export function parseSmallNumber(text: string): bigint | undefined {
  return smallValueOf(planOf(parseSyntax(text).tree, text));
}
