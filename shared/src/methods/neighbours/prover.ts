import type { Certificate, Proof } from '../../certificates/index.js';
import { present } from '../../errors/index.js';
import { bitLength, decisiveBases, powerDividing } from '../../math/index.js';
import { formOf } from '../../numbers/index.js';
import { proven, type Decision, type Route } from '../core/decision.js';
import { decideByGcd, decideByStrongTest, decideSquare } from '../core/evidence.js';
import { show, subtask, type Task } from '../core/task.js';
import { decideByStrongLucas } from '../probable/bpsw.js';
import { largePrimesOf, smallPrimesOf, type Effort } from './factoring.js';
import { findParameter, findWitness } from './generators.js';

/** The factored part of N − 1 or of N + 1. It always holds the twos. */
interface Side {
  readonly order: bigint;
  readonly primes: bigint[];
  part: bigint;
}

/** Too little of N ∓ 1 could be factored. N has passed the Baillie–PSW test. */
export interface Shortfall {
  readonly verdict: 'unproved';
  readonly factoredBits: number;
  readonly neededBits: number;
}

/** `either` factors both neighbours, and uses one alone if that is enough. */
export type Neighbours = 'n-minus-1' | 'n-plus-1' | 'combined' | 'either';

function sideOf(order: bigint): Side {
  return { order, primes: [2n], part: powerDividing(2n, order) };
}

/** The least common multiple of the parts. Those of N − 1 and N + 1 share a 2 and nothing else. */
function modulusOf(sides: readonly Side[]): bigint {
  return sides.reduce((modulus, { part }) => (modulus * part) / 2n, 2n);
}

/** The factors found so far, and the proofs of the large ones. */
class Factorization {
  readonly sides: readonly Side[];
  readonly supports = new Map<bigint, Certificate>();
  readonly #task: Task;
  readonly #rests = new Map<Side, bigint>();

  constructor(task: Task, method: Neighbours) {
    this.#task = task;
    const orders = { 'n-minus-1': [-1n], 'n-plus-1': [1n], combined: [-1n, 1n], either: [-1n, 1n] }[method];
    this.sides = orders.map((offset) => sideOf(task.value + offset));
  }

  suffices(sides = this.sides): boolean {
    return (modulusOf(sides) + 1n) ** 2n > this.#task.value;
  }

  addSmallPrimes(): void {
    this.addPrimes((side) => {
      const { primes, rest } = smallPrimesOf(side.order / side.part);
      this.#rests.set(side, rest);
      return primes;
    });
  }

  /** Takes new primes of each side, greatest power first and no more of them than the proof needs. */
  addPrimes(primesOf: (side: Side) => readonly bigint[]): void {
    const powers = this.sides.flatMap((side) =>
      primesOf(side).map((prime) => ({ side, prime, power: powerDividing(prime, side.order) })),
    );
    for (const { side, prime } of powers.sort((a, b) => (a.power < b.power ? 1 : -1))) {
      if (!this.suffices()) this.#add(side, prime);
    }
  }

  /** Looks for larger primes on each side in turn, until there are enough or the effort is spent. */
  addLargePrimes(effort: Effort): void {
    const budget = Math.max(1, effort.remaining);
    const searches = [...this.#rests].map(([side, rest]) => ({
      side,
      primes: largePrimesOf(this.#task, rest, effort),
    }));
    for (let search = searches.shift(); search && !this.suffices(); search = searches.shift()) {
      const { done, value: prime } = search.primes.next();
      if (done) continue;
      searches.push(search);
      if (prime === undefined) this.#task.progress(1 - effort.remaining / budget);
      else if (this.#prove(prime, effort)) this.#add(search.side, prime);
    }
  }

  #add(side: Side, prime: bigint): void {
    side.primes.push(prime);
    side.part *= powerDividing(prime, side.order);
  }

  #prove(prime: bigint, effort: Effort): boolean {
    if (decisiveBases(prime)) return true;
    this.#task.explain?.(`The factor ${show(prime)} needs a proof of its own, in which it is N:`);
    // Half is held back, so that one stubborn factor cannot starve the search for the others.
    const share = { remaining: effort.remaining / 2 };
    effort.remaining /= 2;
    const result = proveByNeighbours(subtask(this.#task, prime), 'either', share);
    effort.remaining += share.remaining;
    if (result.verdict !== 'prime' || !result.certificate) return false;
    this.supports.set(prime, result.certificate);
    return true;
  }
}

function conclude(task: Task, method: Route, sides: readonly Side[], found: Factorization): Decision {
  const { value } = task;
  let minus, plus;
  for (const { order, primes, part } of sides) {
    const below = order < value;
    task.explain?.(
      `N ${below ? '−' : '+'} 1 has the factored part ${show(part)}, from ${primes.map(show).join(', ')}.`,
    );
    const element = (below ? findWitness : findParameter)(task, method, primes);
    if (typeof element !== 'bigint') return element;
    if (below) minus = { witness: element, primes };
    else plus = { parameter: element, primes };
  }
  const modulus = modulusOf(sides);
  task.explain?.(`Every prime factor of N is 1 or N modulo ${show(modulus)}, which reaches √N.`);
  const suspect = value % modulus;
  const composite = value % suspect === 0n ? decideByGcd(task, method, suspect) : undefined;
  if (composite) return composite;

  let proof: Proof;
  if (minus && plus) proof = { kind: 'combined', minus, plus };
  else if (minus) proof = { kind: 'n-minus-1', ...minus };
  else proof = { kind: 'n-plus-1', ...present(plus) };
  const supports = sides.flatMap(({ primes }) => primes.flatMap((prime) => found.supports.get(prime) ?? []));
  return proven(value, method, proof, supports, task.candidate);
}

/** Those of b, if N is k·b^n ± 1 and `order` is k·b^n. Trial division splits any b below 2^32. */
function oddPrimesOfBase({ candidate, value }: Task, order: bigint): bigint[] {
  if (candidate === undefined) return [];
  const { b, c } = formOf(candidate);
  return order + BigInt(c) === value ? smallPrimesOf(BigInt(b)).primes.filter((prime) => prime !== 2n) : [];
}

/** Decides an odd N > 3 from a partial factorization of N − 1, of N + 1, or of both. */
export function proveByNeighbours(task: Task, method: Neighbours, effort: Effort): Decision | Shortfall {
  const square = decideSquare(task);
  if (square) return square;
  const found = new Factorization(task, method);
  if (!found.suffices()) found.addPrimes(({ order }) => oddPrimesOfBase(task, order));
  // Most numbers are composite, and no factoring should be spent on those.
  const screen = method === 'either' ? 'bpsw' : method;
  if (!found.suffices()) {
    const composite = decideByStrongTest(task, screen, 2n);
    if (composite) return composite;
    found.addSmallPrimes();
  }
  if (!found.suffices()) {
    const composite = decideByStrongLucas(task, screen);
    if (composite) return composite;
    found.addLargePrimes(effort);
  }
  if (!found.suffices()) {
    const factoredBits = bitLength(modulusOf(found.sides)) - 1;
    const neededBits = Math.ceil(bitLength(task.value) / 2);
    task.explain?.(`Factoring gave ${factoredBits} of the ${neededBits} bits that a proof needs.`);
    return { verdict: 'unproved', factoredBits, neededBits };
  }
  const alone = method === 'combined' ? undefined : found.sides.find((side) => found.suffices([side]));
  if (!alone) return conclude(task, 'combined', found.sides, found);
  return conclude(task, alone.order < task.value ? 'n-minus-1' : 'n-plus-1', [alone], found);
}
