// Takes a sieve through an interval of primes in pieces, on all of a call's threads, with checkpoints.
import { present } from '@prothgrid/shared/errors';
import { Checkpointer } from '../checkpoints/checkpointer.js';
import type { Storage } from '../checkpoints/storage.js';
import type { CheckpointOptions, Factors } from '../pool/api.js';
import type { Call } from '../threads/call.js';

/** A piece cannot be interrupted, so it is short, unless setting it up would then take too great a share. */
const PIECE_MS = 400;
const SET_UPS_IN_A_PIECE = 12;
const FIRST_SPAN = 4096;
const MOST_GROWTH = 32;

/** Both bounds count. */
interface Primes {
  readonly from: bigint;
  readonly to: bigint;
}

/** A checkpoint's state: every prime below `next` has been tried, and these are all that they removed. */
interface Saved {
  readonly next: bigint;
  readonly factors: readonly (readonly [cell: number, prime: bigint])[];
}

/** A piece begins after every finished one, so it can leave out the cells that those `removed` and miss no least factor. */
type PieceSieve = (
  piece: Primes,
  removed: Iterable<number>,
) => Promise<{ factors: Factors; milliseconds: number }>;

const widthOf = ({ from, to }: Primes): number => Number(to - from) + 1;

/** The share of an interval that its checkpoint holds; undefined if it has none. */
export async function savedShareOfPrimes(
  storage: Storage,
  { from, to, checkpoint }: Primes & { checkpoint: CheckpointOptions },
  digest: string,
): Promise<number | undefined> {
  const saved = await new Checkpointer<Saved>(storage, checkpoint, digest, () => {}).load();
  return saved && Number(saved.next - from) / widthOf({ from, to });
}

/** The least factor of each cell that has one, by ascending cell. `digest` names the work in its checkpoints. */
export async function sieveInPieces(
  call: Call,
  { from, to, checkpoint }: Primes & { checkpoint?: CheckpointOptions | undefined },
  digest: string,
  sieve: PieceSieve,
): Promise<Factors> {
  const checkpointer =
    checkpoint && new Checkpointer<Saved>(call.storage, checkpoint, digest, (line) => call.warn(line));
  const saved = (await checkpointer?.load()) ?? { next: from, factors: [] };
  const least = new Map(saved.factors);
  const unfinished = new Set<bigint>();
  let next = saved.next;
  let span = FIRST_SPAN;
  let setUpMs = Infinity;

  function* pieces(): Generator<Primes> {
    while (next <= to) {
      const start = next;
      next = start + BigInt(span) > to ? to + 1n : start + BigInt(span);
      unfinished.add(start);
      yield { from: start, to: next - 1n };
    }
  }

  call.expect(widthOf({ from, to }), Number(next - from));
  const work = call.spread(pieces(), widthOf, async (piece) => {
    const { factors, milliseconds } = await sieve(piece, least.keys());
    factors.cells.forEach((cell, at) => {
      const prime = present(factors.primes[at]);
      if (prime <= (least.get(cell) ?? prime)) least.set(cell, prime);
    });
    unfinished.delete(piece.from);
    setUpMs = Math.min(setUpMs, milliseconds);
    const growth = Math.max(PIECE_MS, SET_UPS_IN_A_PIECE * setUpMs) / milliseconds;
    span = Math.max(FIRST_SPAN, Math.round(widthOf(piece) * Math.min(MOST_GROWTH, growth)));
  });

  // Pieces end out of order, and only the depth below the first unfinished one has been reached.
  const state = (): Saved => {
    const [reached = next] = unfinished;
    return { next: reached, factors: [...least].filter(([, prime]) => prime < reached) };
  };
  await (checkpointer?.during(work, state) ?? work);
  const cells = Uint32Array.from(least.keys()).sort();
  return { cells, primes: BigUint64Array.from([...cells].map((cell) => present(least.get(cell)))) };
}
