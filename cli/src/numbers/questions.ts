import { type Question, weightOf } from '@prothgrid/engine/decide';
import { InputError } from '@prothgrid/shared/errors';
import type { CandidateFile, StopRule } from '@prothgrid/shared/formats';
import { parseNumber, quote } from '@prothgrid/shared/notation';
import { bitsOf, type Candidate, hasProthForm, isProthNumber, MAX_K } from '@prothgrid/shared/numbers';
import { tell } from '../terminal/output.js';
import { openSizedInput } from './input.js';

export type Asked = Question & { readonly line?: number; readonly group?: bigint | undefined };

/** The numbers that `test` was given. */
export interface Questions {
  readonly batches: AsyncIterable<Asked[]> | Iterable<Asked[]>;
  /** The sum of their weights, where it is known. */
  readonly weight: number | undefined;
  /** Whether `auto` or `proth` would decide them all in a blink. */
  readonly slight?: boolean;
  readonly stop?: StopRule | undefined;
}

/** A file is read through once before any test, to refuse it at once if need be; a longer one only this far. */
const ROWS_READ_AHEAD = 1_000_000;
const SLIGHT_BITS = 10_000;

/** Its size, if one test and at most a proof decide it. */
function testedBits(candidate: Candidate | undefined): number {
  if (candidate === undefined || candidate.k > MAX_K) return Infinity;
  return isProthNumber(candidate) || !hasProthForm(candidate) ? bitsOf(candidate) : Infinity;
}

export function questionsOf(texts: readonly string[]): Questions {
  let bits = 0;
  const questions = texts.map((text) => {
    const { value, otherForm, candidate: proth, note } = parseNumber(text);
    const candidate = otherForm ?? proth;
    if (value < 2n)
      throw new InputError(`${quote(text)} is neither prime nor composite. Give an integer above 1.`);
    if (note !== undefined) tell(note);
    bits += value >> 64n === 0n ? 64 : testedBits(candidate);
    return { text, candidate };
  });
  const weight = questions.reduce((sum, question) => sum + weightOf(question), 0);
  return { batches: [questions], weight, slight: bits <= SLIGHT_BITS };
}

export async function questionsInFile(path: string, signal: AbortSignal): Promise<Questions> {
  const { readCandidates, textOf } = await import('@prothgrid/shared/formats');
  const name = path === '-' ? 'standard input' : path;
  let input = await openSizedInput(path, signal);
  let weight: number | undefined;
  if (input.size !== undefined) {
    weight = await weigh(readCandidates(input.chunks, { name }));
    input = await openSizedInput(path, signal);
  }

  const file = readCandidates(input.chunks, { name });
  const reader = file[Symbol.asyncIterator]();
  // The stop rule is known once the first rows are.
  const first = await reader.next();
  async function* batches(): AsyncGenerator<Asked[]> {
    try {
      for (let next = first; next.done !== true; next = await reader.next()) {
        yield next.value.map((row) => ({
          text: textOf(row),
          candidate: row.candidate,
          line: row.line,
          group: row.group,
        }));
      }
    } finally {
      await reader.return?.();
    }
    if (first.done === true) tell('The file has a header, but no numbers.');
    for (const note of file.notes()) tell(note);
  }
  return { batches: batches(), weight, stop: file.summary.stop };
}

async function weigh(file: CandidateFile): Promise<number | undefined> {
  let [weight, count] = [0, 0];
  for await (const rows of file) {
    for (const { candidate } of rows) weight += weightOf({ candidate });
    if ((count += rows.length) > ROWS_READ_AHEAD) return undefined;
  }
  return weight;
}

/** Follows a file's rule to stop each group of rows after so many primes. */
export class Stopper {
  readonly #primesNeeded: number;
  readonly #primesFound = new Map<bigint | undefined, number>();
  skipped = 0;

  constructor({ primes }: StopRule) {
    this.#primesNeeded = primes;
  }

  skips({ group }: Asked): boolean {
    const done = (this.#primesFound.get(group) ?? 0) >= this.#primesNeeded;
    if (done) this.skipped++;
    return done;
  }

  countPrime({ group }: Asked): void {
    this.#primesFound.set(group, (this.#primesFound.get(group) ?? 0) + 1);
  }
}
