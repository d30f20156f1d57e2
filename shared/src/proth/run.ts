import { sha256Of } from '../bytes/index.js';
import { present } from '../errors/index.js';
import { formatCandidate, formOf, hasProthForm } from '../numbers/index.js';
import {
  advanceLanes,
  FERMAT_BASE,
  fromDigits,
  loadDigits,
  residueOfPower,
  residueOfPrime,
  storeDigits,
} from '../powers/index.js';
import {
  buildProofs,
  checkProofs,
  type DecodedProof,
  decodeProof,
  encodeChainProof,
} from '../proofs/index.js';
import type { LaneRing, Rounding } from '../ring/index.js';
import { Course } from './course.js';
import { HardwareError } from './faults.js';
import { type Milestone, Milestones, type Spill } from './milestones.js';
import { PacedRing } from './pacer.js';
import type { RunPlan } from './plan.js';

/**
 * A point in the chain u₀ = base^head, uⱼ₊₁ = uⱼ^(2^L)·base^Eⱼ, where Eⱼ is the bits of the exponent in block j, and is
 * 0 in base 2: `offset` squarings past u at `block`. `product` is the product of the u at which a block has been begun.
 */
interface Position<Residues = unknown> {
  readonly block: number;
  readonly offset: number;
  readonly x: Residues;
  readonly product: Residues;
}

/**
 * How a run guards against round-off once its check has failed with only a sample watched: by watching
 * every word, and if the check fails again, by a longer transform as well.
 */
export type Caution = 'watched' | 'longer';

/** All that a run needs to go on, on any kernel. */
export interface Snapshot {
  readonly now: Position<readonly bigint[]>;
  /** The last position that passed the check, if any has. */
  readonly good?: Position<readonly bigint[]>;
  readonly milestones: readonly Milestone[];
  readonly errors: number;
  readonly errorsInARow: number;
  readonly caution?: Caution;
  /** How many of the milestones others have computed. Gerbicz's check vouches only for what follows them. */
  readonly inherited?: number;
}

/** Where an heir starts: `last` is the digits of the last of these milestones. */
export function inheritedSnapshot(
  { trials, blocks, depth }: RunPlan,
  milestones: readonly Milestone[],
  last: bigint,
): Snapshot {
  const inherited = milestones.length;
  const x = [fromDigits(last, formOf(present(trials[0]).candidate).b)];
  const now = { block: (inherited * blocks) / 2 ** depth, offset: 0, x, product: [1n] };
  return { now, milestones, inherited, errors: 0, errorsInARow: 0 };
}

export interface RunOptions {
  readonly from?: Snapshot | undefined;
  readonly spill?: Spill | undefined;
  /**
   * Called many times a second, and may throw to stop the run. A snapshot is then always valid, and
   * loses no work if `resumable`.
   */
  readonly tick?: (resumable: boolean) => void;
  /** Hears the digits of the residue at the end of each piece of the plan, once it has passed the check. It may throw as `tick` may. */
  readonly onPiece?: (index: number, residue: bigint) => void;
  readonly warn?: (message: string) => void;
  /** Whether a prime gets a proof too, where the plan has proofs. */
  readonly primeProofs?: boolean | undefined;
  /** What messages call the number. Default: the first trial's candidate. */
  readonly name?: string;
  /** Proofs are checked before they are returned from this n on. */
  readonly selfCheckFrom?: number;
}

export interface TrialResult {
  /** base^((N−1)/2) mod N, or base^(N−1) for the other forms. */
  readonly residue: bigint;
  /** Where the plan has proofs. A Proth prime has one only with `primeProofs`. */
  readonly proof?: Uint8Array;
}

const SELF_CHECK_N = 1_000_000;
const MOST_ERRORS_IN_A_ROW = 4;
/** A check costs one block, so this interval costs 0.4%. A machine that has erred is checked sooner. */
const BLOCKS_BETWEEN_CHECKS = 256;
const BLOCKS_BETWEEN_CHECKS_AFTER_ERROR = 16;

/** A group of tests in lanes, in which every operation is checked: Proth's, or Fermat's for another form. */
export class ProthRun<E = unknown> {
  readonly #plan: RunPlan;
  readonly #rounding: Rounding<E> | undefined;
  #ring: PacedRing<unknown>;
  readonly #options: RunOptions;
  readonly #isProth: boolean;
  #course: Course;
  readonly #milestones: Milestones;
  readonly #inherited: number;
  #now: Position | undefined;
  #good: Position | undefined;
  #caution: Caution | undefined;
  /** The ring's overruns when a check failed, until it is known whether round-off was the cause. */
  #overrunsAtFailure: number | undefined;
  #errors: number;
  #errorsInARow: number;

  constructor(ring: LaneRing<E>, plan: RunPlan, options: RunOptions = {}) {
    const { from, spill } = options;
    this.#plan = plan;
    this.#options = options;
    this.#rounding = ring.rounding;
    this.#caution = from?.caution;
    this.#ring = this.#paced(this.#caution === 'longer' ? (ring.rounding?.longer() ?? ring) : ring);
    this.#isProth = hasProthForm(present(plan.trials[0]).candidate);
    this.#course = new Course(plan);
    this.#milestones = new Milestones(from?.milestones ?? [], spill);
    this.#inherited = from?.inherited ?? 0;
    this.#now = from && convert(from.now, (values) => this.#ring.load(values));
    this.#good = from?.good && convert(from.good, (values) => this.#ring.load(values));
    this.#errors = from?.errors ?? 0;
    this.#errorsInARow = from?.errorsInARow ?? 0;
  }

  /** Errors that were caught and mended. */
  get errors(): number {
    return this.#errors;
  }

  get fraction(): number {
    if (this.#now === undefined) return 0;
    return (this.#now.block + this.#now.offset / Math.max(1, ...this.#lengths)) / this.#plan.blocks;
  }

  /** Undefined while there is nothing to keep. */
  snapshot(): Snapshot | undefined {
    const store = (x: unknown): bigint[] => this.#ring.store(x);
    if (this.#now === undefined) return undefined;
    return {
      now: convert(this.#now, store),
      good: this.#good && convert(this.#good, store),
      milestones: this.#milestones.kept,
      errors: this.#errors,
      errorsInARow: this.#errorsInARow,
      ...(this.#caution && { caution: this.#caution }),
      ...(this.#inherited > 0 && { inherited: this.#inherited }),
    };
  }

  /** Runs to the end. Throws a HardwareError when errors repeat. */
  finish(): TrialResult[] {
    for (;;) {
      const now = (this.#now ??= this.#start());
      if (now.block === this.#plan.blocks) {
        const results = this.#conclude(now);
        if (results !== undefined) return results;
        this.#rollBack();
      } else if (!this.#checkIsDue(now)) {
        this.#moveTo(this.#step(now), this.#good);
        this.#options.tick?.(true);
      } else if (this.#holds(now)) {
        this.#moveTo(now, now);
        this.#notePassed();
        const piece = now.block / this.#blocksInPiece;
        if (Number.isInteger(piece))
          this.#options.onPiece?.(piece, present(storeDigits(this.#ring, now.x)[0]));
      } else {
        this.#rollBack();
      }
    }
  }

  get #lengths(): readonly number[] {
    return this.#course.lengths;
  }

  /** x^(2^count)·base^exponent. Only the forms with Fermat's test have bits to fold in. */
  #advance(x: unknown, counts: readonly number[], exponents: readonly bigint[], into?: unknown): unknown {
    return advanceLanes(this.#ring, x, counts, FERMAT_BASE, exponents, into);
  }

  #paced(ring: LaneRing): PacedRing<unknown> {
    return new PacedRing(ring, () => this.#options.tick?.(false));
  }

  /** Positions share elements. Those that neither holds any longer go back to the ring. */
  #moveTo(now: Position, good: Position | undefined): void {
    const before = [this.#now?.x, this.#now?.product, this.#good?.x, this.#good?.product];
    const kept = [undefined, now.x, now.product, good?.x, good?.product];
    this.#now = now;
    this.#good = good;
    for (const x of before) {
      if (kept.includes(x)) continue;
      this.#ring.release(x);
      kept.push(x);
    }
  }

  /** The residues of an element that is needed no more: as digits, which cost the least, unless they are to be `plain`. */
  #take(x: unknown, plain = false): bigint[] {
    const values = plain ? this.#ring.store(x) : storeDigits(this.#ring, x);
    this.#ring.release(x);
    return values;
  }

  #firstPower(): unknown {
    const bases = this.#ring.load(this.#plan.trials.map(({ base }) => BigInt(base)));
    return this.#ring.power(bases, this.#course.heads, bases);
  }

  #constant(value: bigint): unknown {
    return this.#ring.load(this.#lengths.map(() => value));
  }

  /** The residue from which this run's own chain starts. */
  #origin(): unknown {
    return this.#inherited === 0
      ? this.#firstPower()
      : loadDigits(this.#ring, this.#milestone(this.#inherited));
  }

  get #firstBlock(): number {
    return this.#inherited * this.#blocksInSegment;
  }

  #start(): Position {
    return { block: this.#firstBlock, offset: 0, x: this.#origin(), product: this.#constant(1n) };
  }

  #step(now: Position): Position {
    const product = now.offset === 0 ? this.#ring.multiply(now.product, now.x) : now.product;
    const folded = this.#isProth ? undefined : { base: FERMAT_BASE, exponents: this.#course.bits(now.block) };
    const sampled = this.#caution === undefined && !this.#course.isEarly(now.block);
    const { x, done } = this.#ring.squarePiece(now.x, this.#lengths, now.offset, sampled, folded);
    if (done < Math.max(...this.#lengths)) return { block: now.block, offset: done, x, product };
    const block = now.block + 1;
    const isMilestone = block % this.#blocksInSegment === 0 && block < this.#plan.blocks;
    return { block, offset: 0, x: isMilestone ? this.#keep(block / this.#blocksInSegment, x) : x, product };
  }

  /** Where milestones are the proof itself, the run goes on from the very values, so that the check vouches for them. */
  #keep(index: number, x: unknown): unknown {
    const values = this.#isProth ? this.#ring.store(x) : this.#take(x);
    this.#milestones.put(index, values);
    return this.#isProth ? x : loadDigits(this.#ring, values);
  }

  get #blocksInSegment(): number {
    return this.#plan.blocks / 2 ** this.#plan.depth;
  }

  get #blocksInPiece(): number {
    return this.#plan.blocks / (this.#plan.pieces ?? 1);
  }

  #checkIsDue({ block, offset }: Position): boolean {
    const interval = this.#errors === 0 ? BLOCKS_BETWEEN_CHECKS : BLOCKS_BETWEEN_CHECKS_AFTER_ERROR;
    const unchecked = block - (this.#good?.block ?? this.#firstBlock);
    return offset === 0 && (unchecked >= interval || (unchecked > 0 && block % this.#blocksInPiece === 0));
  }

  /**
   * Gerbicz's check, in Li's form: at the start of a block, product · x = u₀ · product^(2^L) · base^(ΣEⱼ). It vouches for the whole
   * chain, and for u₀ too, which is computed afresh. Zero satisfies it, and no power of a unit is zero.
   * Its own squarings watch every word: after a single block they repeat the chain's, and so would their errors.
   */
  #holds({ block, x, product }: Position): boolean {
    const ring = this.#ring;
    const left = ring.multiply(product, x);
    const first = this.#origin();
    const raised = this.#advance(product, this.#lengths, this.#course.sum(this.#firstBlock, block));
    const right = ring.multiply(first, raised, raised);
    ring.release(first);
    const [lefts, rights] = [this.#take(left), this.#take(right)];
    return same(lefts, rights) && !lefts.includes(0n);
  }

  /** Round-off is the same each time. If the second try met none, and yet passed, the machine had erred. */
  #notePassed(): void {
    if (this.#overrunsAtFailure !== undefined && this.#overrunsAtFailure === this.#rounding?.overruns()) {
      this.#countError('An arithmetic error');
      this.#caution = undefined;
    }
    this.#overrunsAtFailure = undefined;
    this.#errorsInARow = 0;
  }

  #rollBack(): void {
    const rounding = this.#rounding;
    const isRepeat = this.#errorsInARow > 0 || this.#overrunsAtFailure !== undefined;
    // If going back did not help, the position gone back to may have been damaged since its check.
    const damaged = isRepeat && this.#good !== undefined && !this.#holds(this.#good);
    this.#overrunsAtFailure = undefined;
    if (rounding === undefined || damaged || this.#caution === 'longer') {
      this.#countError('An arithmetic error');
    } else if (this.#caution === undefined) {
      this.#caution = 'watched';
      this.#overrunsAtFailure = rounding.overruns();
    } else {
      this.#lengthen(rounding.longer());
    }
    const good = damaged ? undefined : this.#good;
    this.#moveTo(good ?? this.#start(), good);
  }

  #lengthen(longer: LaneRing): void {
    const move = (x: unknown): unknown => longer.load(this.#ring.store(x));
    this.#now &&= convert(this.#now, move);
    this.#good &&= convert(this.#good, move);
    this.#ring = this.#paced(longer);
    this.#caution = 'longer';
  }

  #countError(what: string): void {
    const name = this.#options.name ?? formatCandidate(present(this.#plan.trials[0]).candidate);
    this.#errors++;
    if (++this.#errorsInARow >= MOST_ERRORS_IN_A_ROW) {
      throw new HardwareError(
        `The test of ${name} failed its error check ${this.#errorsInARow} times in a row, so this machine computes wrong results. ${HardwareError.ADVICE}.`,
      );
    }
    this.#options.warn?.(`${what} was caught in the test of ${name}; that part is being done again.`);
  }

  /**
   * The tail is done twice, before and after the last check, so that x can go wrong at no moment unseen.
   * Where x will stand in a proof, the first time starts from those very values.
   */
  #conclude(end: Position): TrialResult[] | undefined {
    const ring = this.#ring;
    const { trials, depth } = this.#plan;
    const tail = (x: unknown, into?: unknown): bigint[] =>
      this.#take(this.#advance(x, this.#course.tails, this.#course.tailBits, into), true);
    const results = depth === 0 ? undefined : storeDigits(ring, end.x);
    const loaded = results && loadDigits(ring, results);
    const powers = tail(loaded ?? end.x, loaded);
    // A bit that had flipped in an exponent would satisfy every check that read it there.
    this.#course = new Course(this.#plan);
    if (!this.#holds(end) || !same(powers, tail(end.x))) return undefined;
    this.#notePassed();
    const residues = trials.map(({ candidate }, lane) => residueOfPower(candidate, present(powers[lane])));
    if (results === undefined) return residues.map((residue) => ({ residue }));

    // A number that passes Fermat's test may yet be composite, and then needs its proof.
    const mayBeBare = this.#isProth && this.#options.primeProofs !== true;
    const bare = trials.map(
      ({ candidate }, lane) => mayBeBare && residues[lane] === residueOfPrime(candidate),
    );
    const proofs = bare.every(Boolean) ? [] : this.#isProth ? this.#prove(results) : this.#chains(results);
    return residues.map((residue, lane) => (bare[lane] ? { residue } : { residue, proof: proofs[lane] }));
  }

  #chains(results: readonly bigint[]): Uint8Array[] {
    const { trials, depth } = this.#plan;
    const kept = Array.from({ length: 2 ** depth - 1 }, (_, index) => this.#milestone(index + 1));
    return trials.map(({ candidate }, lane) =>
      encodeChainProof({
        candidate,
        segment: this.#blocksInSegment * present(this.#lengths[lane]),
        tail: present(this.#course.tails[lane]),
        milestones: [...kept, results].map((values) => present(values[lane])),
      }),
    );
  }

  #prove(results: readonly bigint[]): Uint8Array[] {
    const { trials, depth } = this.#plan;
    const claims = trials.map((trial, lane) => ({
      ...trial,
      depth,
      segment: this.#blocksInSegment * present(this.#lengths[lane]),
      result: present(results[lane]),
    }));
    const checked = trials.some(
      ({ candidate }) => candidate.n >= (this.#options.selfCheckFrom ?? SELF_CHECK_N),
    );
    const build = (): Uint8Array[] => buildProofs(this.#ring, claims, (index) => this.#milestone(index));
    for (;;) {
      const proofs = build();
      if (!checked || this.#accepts(proofs)) return proofs;
      // The same false proof twice is no fault of this machine. The grid finds whose milestone was wrong.
      if (this.#inherited > 0 && sha256Of(proofs) === sha256Of(build())) return proofs;
      this.#countError('A faulty proof');
      if (this.#errorsInARow > 1 && this.#inherited === 0) this.#milestones.forget();
    }
  }

  #accepts(proofs: readonly Uint8Array[]): boolean {
    const decoded = this.#plan.trials
      .map(({ candidate }, lane) => decodeProof(present(proofs[lane]), candidate))
      .filter((proof): proof is DecodedProof => typeof proof !== 'string');
    if (decoded.length < proofs.length) return false;
    return checkProofs(this.#ring, decoded).every(({ kind }) => kind !== 'false');
  }

  /** One that is lost or damaged is computed again from the one before, twice. */
  #milestone(index: number): readonly bigint[] {
    const ring = this.#ring;
    const kept = this.#milestones.get(index);
    if (kept !== undefined) return kept;
    const before = index === 1 ? undefined : this.#milestone(index - 1);
    const segments = this.#lengths.map((length) => length * this.#blocksInSegment);
    const compute = (): bigint[] => {
      const start = before ? loadDigits(ring, before) : this.#firstPower();
      const bits = this.#course.bits((index - 1) * this.#blocksInSegment, this.#blocksInSegment);
      return this.#take(this.#advance(start, segments, bits, start));
    };
    for (;;) {
      const values = compute();
      if (same(values, compute())) {
        this.#milestones.put(index, values);
        return values;
      }
      this.#countError('An arithmetic error');
    }
  }
}

function convert<From, To>(position: Position<From>, change: (residues: From) => To): Position<To> {
  return { ...position, x: change(position.x), product: change(position.product) };
}

function same(a: readonly bigint[], b: readonly bigint[]): boolean {
  return a.every((value, lane) => value === b[lane]);
}
