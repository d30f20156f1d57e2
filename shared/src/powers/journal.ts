/**
 * Checkpoints for any method. Each long loop notes its state under a hash of all its inputs. A method that is run again
 * comes to the same loops, and finds each done or begun, so a method need know nothing of checkpoints.
 */
import { sha256Of } from '../bytes/index.js';
import { bitLength, type Random } from '../math/index.js';
import type { Arithmetic, Ring } from '../ring/index.js';
import { pieceLength, type Progress } from './progress.js';

export interface JournalEntry {
  /** The steps of its loop. */
  readonly done: number;
  readonly values: readonly bigint[];
}

export interface Journal {
  read(key: string): JournalEntry | undefined;
  /** The entry need not last until `flush` is called. */
  write(key: string, entry: JournalEntry): void;
  /** Whether it is time to flush. */
  readonly isDue: boolean;
  flush(): void;
}

/** A power modulo fewer bits takes a fraction of a second. */
const LONG_BITS = 2 ** 14;

const journals = new WeakMap<object, Journal>();

/** The same arithmetic, but long loops on its plain rings keep their state in the journal. */
export function withJournal(arithmetic: Arithmetic, journal: Journal): Arithmetic {
  return {
    name: arithmetic.name,
    ring(modulus, options) {
      const ring = arithmetic.ring(modulus, options);
      journals.set(ring, journal);
      return ring;
    },
    lanes: (forms, options) => arithmetic.lanes(forms, options),
    group: (forms) => arithmetic.group(forms),
  };
}

function keyOf(name: string, inputs: readonly bigint[]): string {
  return sha256Of([name, ...inputs.map((input) => ` ${input.toString(16)}`)]);
}

/** Draws that come again when a method is run again, where they are bases for long powers. */
export function journaledRandom(random: Random, journal: Journal): Random {
  let count = 0n;
  return (bound) => {
    if (bound >> BigInt(LONG_BITS) === 0n) return random(bound);
    const key = keyOf('draw', [count++, bound]);
    const kept = journal.read(key)?.values[0];
    if (kept !== undefined) return kept;
    const draw = random(bound);
    journal.write(key, { done: 1, values: [draw] });
    return draw;
  };
}

export interface Loop<E, State extends readonly E[]> {
  /** With `inputs`, the modulus and `start`, it must fix all that the loop computes. */
  readonly name: string;
  readonly inputs?: () => readonly bigint[];
  readonly start: State;
  /** Each costs a few squarings. */
  readonly steps: number;
  /** The steps between two reports, if not `pieceLength`. */
  readonly piece?: number;
  /** Takes the steps `from` ≤ i < `to`. */
  run(state: State, from: number, to: number): State;
}

/** Runs a loop in pieces, with progress, from where the ring's journal has it. */
export function runLoop<E, const State extends readonly E[]>(
  ring: Ring<E>,
  loop: Loop<E, State>,
  progress: Progress,
): State {
  const { name, inputs, start, steps, piece = pieceLength(ring.modulus) } = loop;
  const stored = (state: State): bigint[] => state.map((x) => ring.store(x));
  const kept = journals.get(ring);
  const journal = kept && steps * bitLength(ring.modulus) >= LONG_BITS ** 2 ? kept : undefined;
  const key = journal
    ? keyOf(name, [ring.modulus, BigInt(steps), ...(inputs?.() ?? []), ...stored(start)])
    : '';
  const entry = journal?.read(key);
  let done = entry?.done ?? 0;
  let state = (entry?.values.map((value) => ring.load(value)) as State | undefined) ?? start;
  while (done < steps) {
    const from = done;
    done = Math.min(steps, done + piece);
    state = loop.run(state, from, done);
    let isStopped = true;
    try {
      progress(done / steps);
      isStopped = false;
    } finally {
      const flushes = isStopped || journal?.isDue === true;
      if (flushes || done === steps) journal?.write(key, { done, values: stored(state) });
      if (flushes) journal?.flush();
    }
  }
  return state;
}

/** Where a method's own loop of many short steps has got to. */
export interface Bookmark {
  readonly kept: JournalEntry | undefined;
  /** To be called after each step. Most calls do nothing. */
  note(done: number, values?: readonly bigint[]): void;
}

/** Undefined where the ring has no journal. `name`, the modulus and `inputs` must fix all that the loop does. */
export function bookmarkOf(ring: Ring, name: string, inputs: readonly bigint[] = []): Bookmark | undefined {
  const journal = journals.get(ring);
  if (journal === undefined) return undefined;
  const key = keyOf(`bookmark ${name}`, [ring.modulus, ...inputs]);
  return {
    kept: journal.read(key),
    note(done, values = []) {
      if (!journal.isDue) return;
      journal.write(key, { done, values });
      journal.flush();
    },
  };
}
