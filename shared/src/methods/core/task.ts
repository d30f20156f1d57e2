import { InputError } from '../../errors/index.js';
import { bitLength, seededRandom, systemRandom, type Random } from '../../math/index.js';
import { type Candidate, formOf } from '../../numbers/index.js';
import { type Bookmark, bookmarkOf, modulusOfCandidate, silent, type Progress } from '../../powers/index.js';
import type { Arithmetic, Ring } from '../../ring/index.js';
import type { MethodName } from './decision.js';

/** The end of one Proth test: whether base^((N−1)/2) was −1, and else its residue. */
export type ProthResult = { readonly prime: true } | { readonly prime: false; readonly res64: string };

/** The end of a Fermat test to base 3: whether 3^(N−1) was 1, and else its low 64 bits. */
export type FermatResult = { readonly passes: true } | { readonly passes: false; readonly res64: string };

export interface DecideOptions {
  readonly arithmetic: Arithmetic;
  /** The number as k·b^n ± 1, for quick arithmetic and a proof. Base 2 is found with no help. */
  readonly candidate?: Candidate | undefined;
  /** Default: `auto`. */
  readonly method?: MethodName | undefined;
  /** How many random bases a probabilistic test tries. */
  readonly rounds?: number | undefined;
  /** The bases to try, in place of random ones. For `lucas` they are the parameters P. */
  readonly bases?: readonly bigint[] | undefined;
  /** Makes the random choices repeatable. */
  readonly seed?: bigint | undefined;
  /** Known factors of N − 1 or N + 1, or of the neighbours of their prime factors. They need not be prime. */
  readonly factors?: readonly bigint[] | undefined;
  /** Threads that may share the work on one large number. */
  readonly threads?: number | undefined;
  /** Hears each step, as one line with its values. */
  readonly explain?: ((line: string) => void) | undefined;
  /** Hears the progress of the present stage, which starts again from 0 with the next. It may throw, to stop. */
  readonly onProgress?: Progress | undefined;
  /** The source of random choices, in place of `seed`. */
  readonly random?: Random | undefined;
  /** Runs the Proth test to a small non-residue, in place of the plain loop: with checkpoints, say. */
  readonly prothTest?: ((candidate: Candidate, base: number) => ProthResult) | undefined;
  /** The same for the Fermat test to base 3 of a number of another form, which is prime to 6 and has k < 2^63. */
  readonly fermatTest?: ((candidate: Candidate) => FermatResult) | undefined;
}

/** One number, and all that a method needs to decide it. */
export interface Task extends DecideOptions {
  readonly value: bigint;
  /** Made on first use, and then kept. */
  readonly ring: () => Ring;
  readonly random: Random;
  readonly progress: Progress;
}

export function taskOf(value: bigint, options: DecideOptions): Task {
  const { arithmetic, candidate, seed, threads = 1 } = options;
  const modulus = candidate && formOf(candidate).b !== 2 ? modulusOfCandidate(candidate) : undefined;
  let ring: Ring | undefined;
  return {
    ...options,
    value,
    ring: () => (ring ??= arithmetic.ring(value, { threads, modulus })),
    random: options.random ?? (seed === undefined ? systemRandom : seededRandom(seed)),
    progress: options.onProgress ?? silent,
  };
}

/** The task of deciding a number that a proof relies on. Its steps are indented under those of the proof. */
export function subtask(parent: Task, value: bigint): Task {
  const { arithmetic, factors, random, threads, onProgress, explain } = parent;
  const indented = explain && ((line: string): void => explain(`  ${line}`));
  return taskOf(value, { arithmetic, factors, random, threads, onProgress, explain: indented });
}

/** Where a loop of the task had got to before it was interrupted. Steps that are to be explained are never skipped. */
export function bookmarkIn(task: Task, name: string, inputs?: readonly bigint[]): Bookmark | undefined {
  return task.explain ? undefined : bookmarkOf(task.ring(), name, inputs);
}

/** A base drawn from 1 < a < N − 1, for N > 3. */
export function randomBase({ value, random }: Task): bigint {
  return 2n + random(value - 3n);
}

/** The error for a number that a method cannot take. */
export function doesNotApply(method: MethodName, cause: string, remedy: string): InputError {
  return new InputError(`Method ${method} does not apply: ${cause}. ${remedy}.`);
}

/** Refuses a number past the size limit of a slow method. */
export function limitSize({ value }: Task, method: MethodName, maxBits: number, instead: string): void {
  const bits = bitLength(value);
  if (bits <= maxBits) return;
  throw doesNotApply(method, `it takes up to ${maxBits} bits, and this number has ${bits}`, `Use ${instead}`);
}

const SHOWN_BITS = 2048n;

/** A value for a step or a message: in full, or by its last digits and its size if it would fill the screen. */
export function show(x: bigint): string {
  if (x < 0n) return `−${show(-x)}`;
  if (x >> SHOWN_BITS === 0n) return x.toString();
  return `…${(x % 10n ** 30n).toString().padStart(30, '0')} (${bitLength(x)} bits)`;
}
