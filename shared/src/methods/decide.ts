import { statedAs } from '../certificates/index.js';
import { InputError } from '../errors/index.js';
import { type Candidate, hasProthForm, isProthNumber, MAX_BITS, valueOf } from '../numbers/index.js';
import type { Arithmetic } from '../ring/index.js';
import { methodNamed, takersOf } from './catalogue.js';
import { probable, type Decision } from './core/decision.js';
import { show, taskOf, type DecideOptions, type Task } from './core/task.js';
import { FULL_EFFORT } from './neighbours/factoring.js';
import { decideForm, proveForm } from './neighbours/forms.js';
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
  const { candidate } = options;
  if (candidate !== undefined && valueOf(candidate) !== value)
    throw new InputError('The candidate is another number than the value. Leave it out, or give its value.');
  return inForm(methodNamed(options.method ?? 'auto').run(taskOf(value, options)), candidate);
}

/** The decision and its certificate speak of the number as it was given. */
export function inForm(decision: Decision, candidate: Candidate | undefined): Decision {
  const { value, certificate } = decision;
  if (candidate === undefined || hasProthForm(candidate)) return decision;
  return {
    ...decision,
    candidate,
    ...(certificate && { certificate: statedAs(certificate, value, candidate) }),
  };
}

type CandidateOptions = Pick<DecideOptions, 'onProgress' | 'prothTest' | 'fermatTest' | 'random' | 'threads'>;

/** 1·2^1 − 1 is no prime, so it counts as composite. It has no certificate. */
function decideInForm(
  method: (task: Task, candidate: Candidate) => Decision,
  candidate: Candidate,
  options: DecideOptions,
): Decision {
  const value = valueOf(candidate);
  if (value === 1n) return { value, verdict: 'composite', method: 'trial-division' };
  return inForm(method(taskOf(value, { ...options, candidate }), candidate), candidate);
}

/** A proven verdict on a candidate of any form but k·2^n + 1 that has passed Fermat's test. */
export function proveCandidate(
  candidate: Candidate,
  arithmetic: Arithmetic,
  options: CandidateOptions = {},
): Decision {
  return decideInForm(proveForm, candidate, { ...options, arithmetic });
}

/** A proven verdict on any candidate of a grid, with no trial division: by the hybrid, or by Fermat's test and a proof. */
export function decideCandidate(
  candidate: Candidate,
  arithmetic: Arithmetic,
  options: CandidateOptions = {},
): Decision {
  if (!hasProthForm(candidate)) return decideInForm(decideForm, candidate, { ...options, arithmetic });
  const task = taskOf(valueOf(candidate), { ...options, arithmetic });
  if (isProthNumber(candidate)) return hybrid(task, candidate);
  // A grid's k has at most 63 bits, so rho splits it with a small part of this effort.
  const result = decideByFixedBases(task) ?? proveByNeighbours(task, 'n-minus-1', { remaining: FULL_EFFORT });
  return result.verdict === 'unproved' ? probable(task.value, 'bpsw') : result;
}
