import { bitLength } from '../math/index.js';
import {
  type Candidate,
  candidateOf,
  formatCandidate,
  formatUnit,
  formOf,
  MAX_K,
  rootOfBase,
} from '../numbers/index.js';
import { formatCount } from '../units/index.js';
import {
  parseAnyCandidate,
  parseCandidate,
  parseNumber,
  parseSmallNumber,
  recogniseAnyCandidate,
  recogniseCandidate,
} from './number.js';
import { quote } from './quote.js';

export interface LookedUp {
  readonly candidate: Candidate;
  /** How the text was read, unless it is written just as the candidate is. */
  readonly note?: string;
}

/** Digits this many, with spaces or line ends among them, were copied from a page or a file. */
const WRAPPED_DIGITS = 40;
/** A larger k is not spelled out in a note. */
const SHOWN_K = 10n ** 40n;
/** Plain digits are tried in each base up to this, as far as the Sierpiński and Riesel problems are worked on. */
const GUESSED_BASE = 1030;
/** More digits than this are tried as a Proth number alone. */
const GUESSED_DIGITS = 100_000;

/** The expression that the text stands for, with what an address or a copy did to it undone. */
function restored(text: string): string {
  const joined = text.replace(/[\s\\]/g, '');
  if (joined.length >= WRAPPED_DIGITS && /^\d+$/.test(joined)) return joined;
  const [, k, n] = /^k ?= ?(\d+)[,; ]+n ?= ?([\d,]+)$/i.exec(text) ?? [];
  if (k !== undefined) return `${k}*2^${n}+1`;
  // An address turns a plus into a space.
  const start = text.slice(0, -1).trimEnd();
  const lostPlus = /\s1$/.test(text) && /\^|\*\*|[⁰¹²³⁴-⁹]/.test(start) && /[\d)⁰¹²³⁴-⁹]$/.test(start);
  return lostPlus ? `${start}+1` : text;
}

/** Any odd number above 1 is k·2^n+1 for some k, though it may be no Proth number. */
function inBaseTwo(text: string): Candidate {
  const value = recogniseCandidate(text) === undefined ? parseSmallNumber(text) : undefined;
  return value !== undefined && value > 1n && value % 2n === 1n
    ? candidateOf(value - 1n, 0)
    : parseCandidate(text);
}

/** The form that gives a large number its least k, if that is a k which a search takes. */
function guessForm(value: bigint): Candidate | undefined {
  let best: Candidate | undefined;
  for (const c of [1, -1] as const) {
    const product = value - BigInt(c);
    const bits = bitLength(product) - 64;
    for (let b = 2; bits > 0 && b <= GUESSED_BASE; b++) {
      const n = Math.ceil(bits / Math.log2(b));
      const base = BigInt(b);
      if (rootOfBase(b).power > 1 || product % base ** BigInt(Math.min(n, 6)) !== 0n) continue;
      const power = base ** BigInt(n);
      if (product % power !== 0n) continue;
      const candidate = candidateOf(product / power, n, { b, c });
      if (candidate.k <= (best?.k ?? MAX_K)) best = candidate;
    }
  }
  return best;
}

function inAnyForm(text: string): Candidate {
  const written = recogniseAnyCandidate(text);
  const isDigits = /^\d+$/.test(text) && text.length <= GUESSED_DIGITS;
  if (written !== undefined && (written.k <= MAX_K || !isDigits)) return written;
  const value = isDigits ? parseNumber(text).value : parseSmallNumber(text);
  if (value === undefined) return parseAnyCandidate(text);
  const odd = value > 1n && value % 2n === 1n ? candidateOf(value - 1n, 0) : undefined;
  return (odd !== undefined && odd.k <= MAX_K ? odd : (guessForm(value) ?? odd)) ?? parseAnyCandidate(text);
}

/** The number that someone asks about, in a field or an address. It is read as k·2^n+1 unless every form is asked for. */
export function lookUpCandidate(typed: string, { everyForm = false } = {}): LookedUp {
  const text = typed.trim();
  const candidate = (everyForm ? inAnyForm : inBaseTwo)(restored(text));
  const form = formOf(candidate);
  const name =
    candidate.k < SHOWN_K
      ? formatCandidate(candidate)
      : `k*${form.b}^${formatCount(candidate.n)}${formatUnit(form)}`;
  if (text.replaceAll(' ', '').replace('·', '*') === name) return { candidate };
  const [, k, n] = /^([1-9]\d{0,2}),(\d{3})$/.exec(text) ?? [];
  const note =
    k === undefined
      ? `${quote(text)} is read as ${name}.`
      : `${quote(text)} is read as the number ${k}${n}, which is ${name}. For a k and an n, write ${k}*2^${Number(n)}+1.`;
  return { candidate, note };
}
