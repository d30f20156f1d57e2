import { InputError } from '../errors/index.js';
import { splitTwos } from '../math/index.js';
import { MAX_K, MAX_N } from '../numbers/index.js';
import { type KRun, type KSet, kSetOf, type Range } from '../regions/index.js';
import { parseQuantity } from './quantity.js';
import { grouped, quote } from './quote.js';

/** Inclusive. */
export interface Interval {
  readonly from: number;
  readonly to: number;
}

export interface RangeText {
  readonly k?: string | undefined;
  readonly n?: string | undefined;
  readonly cullen?: boolean | undefined;
}

const MAX_K_ITEMS = 100_000;

function parseBounds(text: string, name: 'k' | 'n'): { from: bigint; to: bigint; lone: boolean } {
  const ends = text.split('..', 3).map((end) => end.trim());
  if (ends.length > 2 || ends.some((end) => /^$|^\.|^[\w\s]+[-–:…][\w\s]+$/.test(end))) {
    const example = name === 'k' ? '3..99' : '1..5000';
    throw new InputError(`Cannot read ${quote(text)} as ${name}. Give one value, or two like ${example}.`);
  }
  const [from = 0n, to = from] = ends.map((end) => parseQuantity(end));
  if (from > to) {
    throw new InputError(`The range of ${name}, ${quote(text)}, is reversed. Write ${to}..${from}.`);
  }
  return { from, to, lone: ends.length === 1 };
}

function parseKRun(text: string): KRun {
  if (/^\s*0\d\d\s*(?:$|\.)/.test(text)) {
    throw new InputError(
      `A comma separates values of k, so ${quote(text)} stands alone. Write 1000 or 1_000.`,
    );
  }
  const { from, to, lone } = parseBounds(text, 'k');
  if (to > MAX_K) {
    throw new InputError(`k = ${to} is past the limit of a search, k < 2^63. "prothgrid test" takes any k.`);
  }
  if (to === 0n) throw new InputError('k = 0 gives no candidate. Start k at 1 or more.');
  if (from === to && to % 2n === 0n) {
    const { odd, twos } = splitTwos(to);
    const cause = lone ? `k = ${to} is even` : `The range ${quote(text)} holds no odd k`;
    throw new InputError(
      `${cause}: ${to}*2^n+1 is ${odd}*2^(n+${twos})+1. Use k = ${odd}, and add ${twos} to n.`,
    );
  }
  return { from, to };
}

/** One value, a range (its odd values) or a list of those: `3,5,27..99`. */
export function parseKs(text: string): KSet {
  const items = text.split(',', MAX_K_ITEMS + 1);
  if (items.length > MAX_K_ITEMS) {
    throw new InputError(
      `The list of k has over ${grouped(MAX_K_ITEMS)} items. Use ranges, or a candidate file.`,
    );
  }
  if (items.some((item) => item.trim() === '')) {
    throw new InputError(`A value of k is missing in ${quote(text)}. Write it like 3,5,27..99.`);
  }
  return kSetOf(items.map(parseKRun));
}

/** One value or a range of n, within the limits of a search: `1..100k`. */
export function parseInterval(text: string): Interval {
  // In k a comma makes a list, so "100,200" here may well be meant as one.
  if (text.includes(',') && !text.includes('..')) {
    throw new InputError(
      `n takes no list, so ${quote(text)} is unclear. Write 1000, or a range like 1..5000.`,
    );
  }
  const { from, to } = parseBounds(text, 'n');
  if (from === 0n) throw new InputError('n = 0 gives no Proth number. Start n at 1.');
  if (to > MAX_N) {
    throw new InputError(`n = ${to} is past the limit of a search. Keep n at ${grouped(MAX_N)} or less.`);
  }
  return { from: Number(from), to: Number(to) };
}

/** The range that `--k`, `--n` and `--cullen` describe, or the same fields of a request. */
export function parseRange({ k, n, cullen = false }: RangeText): Range {
  if (cullen && k !== undefined) {
    throw new InputError('A Cullen search takes no k, as k is n itself. Give either k or cullen.');
  }
  if (!cullen && k === undefined) {
    throw new InputError('The range has no k. Give k and n (--k 3..99 --n 1..5000), or cullen and n.');
  }
  if (n === undefined) throw new InputError('The range has no n. Give one, like --n 1..5000.');
  const ks = k === undefined ? undefined : parseKs(k);
  const { from: nFrom, to: nTo } = parseInterval(n);
  return ks === undefined ? { family: 'cullen', nFrom, nTo } : { family: 'proth', ks, nFrom, nTo };
}
