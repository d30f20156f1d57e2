import { parseNumber } from '../../notation/index.js';
import {
  type Candidate,
  digitsOf,
  type Form,
  formatCandidate,
  formOf,
  hasProthForm,
  writtenIn,
} from '../../numbers/index.js';
import { type Divisibility, formatDivisibility } from '../../units/index.js';
import { chunksOf, type Rows } from './chunks.js';

export interface FactorRecord {
  readonly factor: bigint;
  readonly candidate: Candidate;
  /** With its index, the number is written as the Cullen sieves expect it. */
  readonly cullen?: number | undefined;
  /** That of its range. A sieve that works in base 16 knows the number only in that base. */
  readonly form?: Form | undefined;
}

function spell({ candidate, cullen, form = formOf(candidate) }: FactorRecord): string {
  const place = cullen === undefined ? writtenIn(form, candidate) : { k: BigInt(cullen), n: cullen };
  return formatCandidate(place === undefined ? candidate : { ...place, form });
}

export function writeFactors(records: Rows<FactorRecord>): AsyncGenerator<string> {
  return chunksOf(records, (record) => `${record.factor} | ${spell(record)}\n`);
}

export interface ResultRecord {
  /** A candidate, or an expression on one line. */
  readonly number: Candidate | string;
  readonly verdict: 'prime' | 'composite' | 'probable-prime';
  /** For a candidate of another form than k·2^n + 1, of 3^(N−1). For all else, of Proth's test. */
  readonly res64?: string | undefined;
  readonly factor?: bigint | undefined;
  /** Where it is not known, the line has no time. */
  readonly seconds?: number | undefined;
  readonly divides?: readonly Divisibility[] | undefined;
}

export type Program = 'llr' | 'prst';

function digitCount(number: Candidate | string): number {
  if (typeof number !== 'string') return digitsOf(number);
  const { otherForm, candidate = otherForm, value } = parseNumber(number);
  return candidate === undefined ? value.toString().length : digitsOf(candidate);
}

function llrSentence({ number, verdict, res64, factor, seconds }: ResultRecord): string {
  let time = '';
  if (seconds !== undefined) {
    time =
      seconds < 1 ? `  Time : ${(1000 * seconds).toFixed(3)} ms.` : `  Time : ${seconds.toFixed(3)} sec.`;
  }
  if (verdict === 'prime') return `is prime! (${digitCount(number)} decimal digits)${time}`;
  if (verdict === 'probable-prime') return `is a probable prime.${time}`;
  const test = typeof number === 'string' || hasProthForm(number) ? 'Proth ' : '';
  if (res64 !== undefined) return `is not prime.  ${test}RES64: ${res64}${time}`;
  return factor === undefined ? `is not prime.${time}` : `has a small factor : ${factor} !!`;
}

function prstSentence({ verdict, res64, factor, seconds }: ResultRecord): string {
  const time = seconds === undefined ? '' : ` Time: ${seconds.toFixed(1)} s.`;
  if (verdict === 'prime') return `is prime!${time}`;
  if (verdict === 'probable-prime') return `is a probable prime.${time}`;
  if (res64 !== undefined)
    return `is not prime. RES64: ${res64}${time === '' ? '.' : `,${time.toLowerCase()}`}`;
  return factor === undefined ? `is not prime.${time}` : `is not prime, divisible by ${factor}.${time}`;
}

/** The program's line for a result, and a second for what it divides, with no line end after the last. */
export function formatResult(record: ResultRecord, program: Program): string {
  const { number, divides = [] } = record;
  const name = typeof number === 'string' ? number : formatCandidate(number);
  const line = `${name} ${program === 'llr' ? llrSentence(record) : prstSentence(record)}`;
  return divides.length === 0
    ? line
    : `${line}\n${name} divides ${divides.map(formatDivisibility).join(', ')}.`;
}

export function writeResults(records: Rows<ResultRecord>, program: Program): AsyncGenerator<string> {
  return chunksOf(records, (record) => `${formatResult(record, program)}\n`);
}
