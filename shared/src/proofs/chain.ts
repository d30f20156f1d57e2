/**
 * A long test is cut into pieces, so that one worker can go on where another stopped. The residue at the end of each
 * piece is a milestone: u₀ = base^head, and uᵢ₊₁ = uᵢ^(2^squarings)·base^Eᵢ, where Eᵢ is the piece's bits of the
 * exponent. These are the very residues from which a proof is built, so whoever finishes the test proves all of it.
 */
import { present } from '../errors/index.js';
import type { Random } from '../math/index.js';
import { type Candidate, hasProthForm } from '../numbers/index.js';
import {
  advanceLanes,
  exactBitsOf,
  Exponent,
  FERMAT_BASE,
  loadDigits,
  multiPower,
  spanOf,
  storeDigits,
} from '../powers/index.js';
import { type LaneRing, sizeOfModulus } from '../ring/index.js';
import { depthsOf } from './depth.js';
import { CHALLENGE_BITS, faultInResidues, LEAST_TAIL } from './format.js';

export interface Chain {
  /** 2^depth. All but the last end in a milestone. */
  readonly pieces: number;
  readonly depth: number;
  readonly squarings: number;
  /** Of Gerbicz's check, in all the pieces together. */
  readonly blocks: number;
}

/** A hand-over loses less than one piece, and checking it costs one. */
const LEAST_DEPTH = 4;
const SQUARINGS_FOR_A_BLOCK = 24;

/** For a number that takes a proof. Stored milestones rest on this, so it never changes. */
export function chainOf(number: Pick<Candidate, 'n' | 'form'>): Chain {
  const { least, preferred, greatest } = depthsOf(number);
  const depth = Math.min(greatest, Math.max(LEAST_DEPTH, hasProthForm(number) ? least : preferred));
  const blocks = 2 ** Math.round(Math.log2(exactBitsOf(number) / SQUARINGS_FOR_A_BLOCK) / 2);
  const pieces = 2 ** depth;
  const block = Math.floor((spanOf(number) - LEAST_TAIL) / blocks);
  return { pieces, depth, blocks, squarings: (blocks / pieces) * block };
}

/** Pieces that follow each other in one test. */
export interface Pieces {
  readonly exponent: Exponent;
  /** The squarings in each. */
  readonly segment: number;
  /** How many pieces of the test come before these. */
  readonly done: number;
  /** One more than there are pieces: the first is where they start. As digits: see `toDigits`. */
  readonly milestones: readonly bigint[];
}

/** Milestones of so many bits in all are in the ring at once. More would spare products, and cost memory. */
const BITS_AT_ONCE = 2 ** 27;

/**
 * Checks as many pieces in each lane, for the cost of one. With secret rᵢ, it requires
 * (∏ uᵢ^rᵢ)^(2^segment) · base^(Σ rᵢEᵢ) ≡ ∏ uᵢ₊₁^rᵢ, and gives that product's digits for each lane where this holds. An error of
 * order d slips through with a chance of about 1/d. A single piece needs no rᵢ, and is checked exactly.
 *
 * `hasty` has the elements of `ring`, but its squarings may be wrong. Such an error does not make an equation hold,
 * so only a failure is done again.
 */
export function weighPieces<E>(
  ring: LaneRing<E>,
  lanes: readonly Pieces[],
  random: Random,
  hasty = ring,
): (bigint | undefined)[] {
  const count = present(lanes[0]).milestones.length - 1;
  const weights = Array.from({ length: count }, () =>
    count === 1 ? 1n : 1n + random(1n << BigInt(CHALLENGE_BITS)),
  );
  const atOnce = Math.ceil(BITS_AT_ONCE / ring.forms.reduce((bits, form) => bits + sizeOfModulus(form), 0));
  const times = (product: E, factor: E): E => {
    const result = ring.multiply(product, factor, product);
    ring.release?.(factor);
    return result;
  };
  let [from, to] = [ring.load(lanes.map(() => 1n)), ring.load(lanes.map(() => 1n))];
  for (let start = 0; start < count; start += atOnce) {
    const some = weights.slice(start, start + atOnce);
    const loaded = Array.from({ length: some.length + 1 }, (_, at) =>
      loadDigits(
        ring,
        lanes.map(({ milestones }) => present(milestones[start + at])),
      ),
    );
    from = times(from, multiPower(ring, loaded.slice(0, -1), some));
    to = times(to, multiPower(ring, loaded.slice(1), some));
    for (const x of loaded) ring.release?.(x);
  }
  const sums = lanes.map(({ exponent, segment, done }) =>
    weights.reduce(
      (sum, weight, index) => sum + weight * exponent.bits((done + index) * segment, segment),
      0n,
    ),
  );
  const segments = lanes.map(({ segment }) => segment);
  const holdsIn = (way: LaneRing<E>): boolean[] =>
    ring.equals(advanceLanes(way, from, segments, FERMAT_BASE, sums), to);
  const first = holdsIn(hasty);
  const holds = hasty === ring || first.every(Boolean) ? first : holdsIn(ring);
  // Zero satisfies every equation, and no product of units is zero.
  return storeDigits(ring, to).map((product, lane) =>
    holds[lane] === true && product !== 0n ? product : undefined,
  );
}

/** Whether each milestone follows from the one before, in a ring of one lane. The first ends piece number `done`. */
export function chainHolds<E>(
  ring: LaneRing<E>,
  { candidate, done, milestones }: Pick<Pieces, 'done' | 'milestones'> & { readonly candidate: Candidate },
  random: Random,
): boolean {
  const { pieces, squarings } = chainOf(candidate);
  if (done + milestones.length - 1 > pieces || faultInResidues(candidate, milestones) !== undefined)
    return false;
  const lane = { exponent: new Exponent(candidate), segment: squarings, done, milestones };
  return weighPieces(ring, [lane], random)[0] !== undefined;
}
