import { InputError } from '../errors/index.js';
import {
  type Form,
  formatUnit,
  greatestN,
  hasProthForm,
  MAX_K,
  MAX_N,
  PROTH,
  withForm,
} from '../numbers/index.js';
import { countKs, formatKs, type KRun, type KSet, kSetOf, type Range } from '../regions/index.js';
import { formatCount, formatKList } from '../units/index.js';
import { checkedForm, formatSequence, type FormText } from './form.js';
import { parseQuantity } from './quantity.js';
import { quote } from './quote.js';

/** Inclusive. */
export interface Interval {
  readonly from: number;
  readonly to: number;
}

export interface RangeText extends FormText {
  readonly k?: string | undefined;
  readonly n?: string | undefined;
  readonly cullen?: boolean | undefined;
}

const MAX_K_ITEMS = 100_000;
/** A hint repeats no more of the text than this. */
const MAX_HINTED = 60;

/** What a range is of. */
type Name = 'k' | 'n' | 'digits';

const EXAMPLES: Readonly<Record<Name, string>> = { k: '3..99', n: '1..5000', digits: '1000..5000' };
/** Two dots, as commands print a range, or a dash, as pages do. */
const TO = /\.\.|[–—]|\sto\s/;
/** Two values with a sign between them that may mean something else. */
const MISTYPED = /^([\w,]+)\s*[-:…]\s*([\w,]+)$/;
/** A number with its thousands marked by commas. */
const GROUPED = /^[1-9]\d{0,2}(?:,\d{3})+$/;

function endsOf(text: string): string[] {
  // After a power, a dash is a minus: 2^63–1.
  return text.split(/\^|\*\*/.test(text) ? '..' : TO, 3).map((end) => end.trim());
}

function unreadable(text: string, name: Name, remedy: string): InputError {
  return new InputError(`Cannot read ${quote(text)} as ${name}. ${remedy}.`);
}

/** An end that is left out is an error, unless `open` gives its value. */
function parseBounds(text: string, name: Name, open?: KRun): KRun & { lone: boolean } {
  const ends = endsOf(text);
  const [, low, high] = MISTYPED.exec(text.trim().slice(0, MAX_HINTED)) ?? [];
  if (low !== undefined) throw unreadable(text, name, `Write a range with two dots, like ${low}..${high}`);
  if (ends.length > 2 || ends.every((end) => end === '') || ends.some((end) => end.startsWith('.'))) {
    throw unreadable(text, name, `Give one value, or two like ${EXAMPLES[name]}`);
  }
  const [from = 0n, to = from] = ends.map((end, at) => {
    if (end.includes(',') && /^[\d,\s]+$/.test(end) && !GROUPED.test(end)) {
      throw unreadable(text, name, `It takes no list: give one value, or a range like ${EXAMPLES[name]}`);
    }
    if (end !== '') return parseQuantity(end);
    if (open !== undefined) return at === 0 ? open.from : open.to;
    throw unreadable(
      text,
      name,
      `The range has no ${at === 0 ? 'start' : 'end'}: give both, like ${EXAMPLES[name]}`,
    );
  });
  if (from > to && !ends.includes('')) {
    throw new InputError(`The range of ${name}, ${quote(text)}, is reversed. Write ${to}..${from}.`);
  }
  return { from, to: from > to ? from : to, lone: ends.length === 1 };
}

/** The refusal of a k that the base divides, with the same numbers under their own k as the remedy. */
function reducible(k: bigint, form: Form, range?: string): InputError {
  const base = BigInt(form.b);
  let [rest, moved] = [k, 0];
  for (; rest % base === 0n; moved++) rest /= base;
  const [lone, none] =
    form.b === 2
      ? ['is even', 'odd k']
      : [`is a multiple of the base ${base}`, `k that ${base} does not divide`];
  const cause = range === undefined ? `k = ${k} ${lone}` : `The range ${quote(range)} holds no ${none}`;
  return new InputError(
    `${cause}: ${formatSequence(form, k)} is ${rest}*${base}^(n+${moved})${formatUnit(form)}. Use k = ${rest}, and add ${moved} to n.`,
  );
}

function parseKRun(text: string, form: Form | undefined): KRun {
  const isReducible = (k: bigint): boolean => form !== undefined && k % BigInt(form.b) === 0n;
  // A list may hold a hundred thousand plain values.
  if (/^[1-9]\d{0,17}$/.test(text) && !isReducible(BigInt(text)))
    return { from: BigInt(text), to: BigInt(text) };
  const { from, to, lone } = parseBounds(text, 'k');
  if (to > MAX_K) {
    throw new InputError(`k = ${to} is past the limit of a search, k < 2^63. "prothgrid test" takes any k.`);
  }
  if (to === 0n) throw new InputError('k = 0 gives no candidate. Start k at 1 or more.');
  if (form !== undefined && from === to && isReducible(to))
    throw reducible(to, form, lone ? undefined : text);
  return { from, to };
}

function itemsOfKs(text: string): string[] {
  const items = text.split(',', MAX_K_ITEMS + 1);
  if (items.length > MAX_K_ITEMS) {
    throw new InputError(
      `The list of k has over ${formatCount(MAX_K_ITEMS)} items. Use ranges, or a candidate file.`,
    );
  }
  if (items.some((item) => item.trim() === '')) {
    throw new InputError(`A value of k is missing in ${quote(text)}. Write it like 3,5,27..99.`);
  }
  const split = /(?<![\w^])[1-9]\d{0,2}(?:,\d{3}){0,6},0\d\d(?:,\d{3}){0,6}(?!\w)/.exec(text)?.[0];
  if (split !== undefined) {
    throw new InputError(
      `A comma separates values of k, so ${quote(split)} is not one number. Write ${split.replaceAll(',', '')}.`,
    );
  }
  if (items.some((item) => /^\s*…\s*$|\.\.\.\s*$/.test(item))) {
    throw new InputError(
      `The list of k, ${quote(text)}, is cut short. Give every value, or a range like 3..99.`,
    );
  }
  return items;
}

/** One value, a range (its values that the base does not divide) or a list of those: `3,5,27..99`. */
export function parseKs(text: string, form: Form = PROTH): KSet {
  return kSetOf(
    itemsOfKs(text).map((item) => parseKRun(item, form)),
    form.b,
  );
}

/** The same text as plain intervals, which may overlap: for a filter on numbers of several bases. */
export function parseKSpans(text: string): { readonly from: bigint; readonly to: bigint }[] {
  return itemsOfKs(text).map((item) => parseKRun(item, undefined));
}

function intervalOfN({ from, to }: KRun, form: Form = PROTH): Interval {
  if (from === 0n) {
    throw new InputError(
      `n = 0 gives no ${hasProthForm({ form }) ? 'Proth number' : 'candidate'}. Start n at 1.`,
    );
  }
  const most = greatestN({ form });
  if (to > most) {
    const search = form.b === 2 ? 'a search' : `a search in base ${form.b}`;
    throw new InputError(`n = ${to} is past the limit of ${search}. Keep n at ${formatCount(most)} or less.`);
  }
  return { from: Number(from), to: Number(to) };
}

/** One value or a range of n, within the limits of a search: `1..100k`, `3,313`, `1–5,937`. */
export function parseInterval(text: string, form: Form = PROTH): Interval {
  return intervalOfN(parseBounds(text, 'n'), form);
}

/** The values that a filter lets through. Either end may be left out: `500..`, `..500`. */
export function parseSpan(text: string, name: 'n' | 'digits'): Interval {
  const most = BigInt(MAX_N);
  const bounds = parseBounds(text, name, { from: 1n, to: most });
  if (name === 'n') return intervalOfN(bounds);
  // No number of a grid has as many digits as the greatest n.
  return { from: Math.min(Number(bounds.from), MAX_N), to: Math.min(Number(bounds.to), MAX_N) };
}

/** How the text is read as k, in words. */
export function explainKs(text: string, form: Form = PROTH): string {
  const ks = parseKs(text, form);
  const count = countKs(ks);
  const values = `k = ${formatKList(formatKs(ks))}`;
  const kind = form.b === 2 ? 'odd values' : `values that ${form.b} does not divide`;
  return count === 1n ? values : `${values} (${formatCount(count)} ${kind})`;
}

/** How the text is read as n, in words. */
export function explainInterval(text: string, form: Form = PROTH): string {
  const { from, to } = parseInterval(text, form);
  return from === to ? `n = ${from}` : `n from ${from} to ${to}`;
}

/** A sentence for each field in which a comma may have been meant the other way. Bad text is an error. */
export function notesOnRange({ k, n, b, c }: RangeText): string[] {
  const notes: string[] = [];
  if (k !== undefined && endsOf(k).some((end) => GROUPED.test(end))) {
    notes.push(
      `${quote(k)} is read as ${explainKs(k, checkedForm({ b, c }))}, as a comma separates values of k.`,
    );
  }
  if (n !== undefined && GROUPED.test(n.trim())) {
    notes.push(`${quote(n)} is read as the one value ${explainInterval(n)}.`);
  }
  return notes;
}

/** The range that the options of a command describe, or the same fields of a request. */
export function parseRange({ k, n, cullen = false, b, c }: RangeText): Range {
  const form = checkedForm({ b, c });
  if (cullen && k !== undefined) {
    const name = form.c === 1 ? 'Cullen' : 'Woodall';
    throw new InputError(
      `A ${name} search takes no k, as k is n itself. Give either k or ${name.toLowerCase()}.`,
    );
  }
  if (!cullen && k === undefined) {
    throw new InputError('The range has no k. Give k and n (--k 3..99 --n 1..5000), or cullen and n.');
  }
  if (n === undefined) throw new InputError('The range has no n. Give one, like --n 1..5000.');
  const ks = k === undefined ? undefined : parseKs(k, form);
  const { from: nFrom, to: nTo } = parseInterval(n, form);
  const rest = { nFrom, nTo, ...withForm(form) };
  return ks === undefined ? { family: 'cullen', ...rest } : { family: 'proth', ks, ...rest };
}
