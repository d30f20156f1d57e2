import { MAX_BITS } from '../certificates/index.js';
import { InputError } from '../errors/index.js';
import { isProthNumber, valueOf, type Candidate } from '../numbers/index.js';
import type { Arithmetic } from '../ring/index.js';
import { methodNamed, takersOf } from './catalogue.js';
import { probable, type Decision } from './core/decision.js';
import { show, taskOf, type DecideOptions } from './core/task.js';
import { FULL_EFFORT } from './neighbours/factoring.js';
import { proveByNeighbours } from './neighbours/prover.js';
import { decideByFixedBases } from './probable/miller-rabin.js';
import { hybrid } from './proth/hybrid.js';

const MAX_ROUNDS = 100_000;

/** Throws an `InputError` unless the options suit each other. `decide` calls it; so may a caller with many numbers. */
export function checkOptions(options: Omit<DecideOptions, 'arithmetic'>): void {
  const { rounds, bases, factors } = options;
  const method = methodNamed(options.method ?? 'auto');
  for (const option of ['rounds', 'bases', 'factors'] as const) {
    if (options[option] === undefined || method.takes.includes(option)) continue;
    throw new InputError(
      `Method ${method.name} takes no ${option}. Leave them out, or use ${takersOf(option)}.`,
    );
  }
  if (rounds !== undefined && bases) throw new InputError('Give either rounds or bases, not both.');
  if (rounds !== undefined && !(Number.isInteger(rounds) && rounds >= 1 && rounds <= MAX_ROUNDS)) {
    throw new InputError(`Rounds must be a whole number from 1 to ${MAX_ROUNDS}, not ${rounds}.`);
  }
  if (bases && (bases.length === 0 || bases.some((base) => base < 2n))) {
    throw new InputError('Give at least one base, and none below 2.');
  }
  if (factors?.some((factor) => factor < 2n)) throw new InputError('Give no factor below 2.');
}

/** Decides whether an integer is prime. Throws an `InputError` if the method does not apply to it. */
export function decide(value: bigint, options: DecideOptions): Decision {
  checkOptions(options);
  if (value < 2n)
    throw new InputError(`${show(value)} is neither prime nor composite. Give an integer above 1.`);
  if (value >> BigInt(MAX_BITS) !== 0n)
    throw new InputError('The number has more than 2^27 bits. Give a smaller one.');
  return methodNamed(options.method ?? 'auto').run(taskOf(value, options));
}

/** The hybrid, with no trial division: a proven verdict on any candidate of a grid. */
export function decideCandidate(
  candidate: Candidate,
  arithmetic: Arithmetic,
  options: Pick<DecideOptions, 'onProgress' | 'prothTest' | 'random' | 'threads'> = {},
): Decision {
  const task = taskOf(valueOf(candidate), { ...options, arithmetic });
  if (isProthNumber(candidate)) return hybrid(task, candidate);
  // A grid's k has at most 63 bits, so rho splits it with a small part of this effort.
  const result = decideByFixedBases(task) ?? proveByNeighbours(task, 'n-minus-1', { remaining: FULL_EFFORT });
  return result.verdict === 'unproved' ? probable(task.value, 'bpsw') : result;
}
