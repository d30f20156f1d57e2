import { numberOfBytes } from '@prothgrid/shared/bytes';
import { systemRandom } from '@prothgrid/shared/math';
import { baseOf } from '@prothgrid/shared/methods';
import { Exponent, isPlainSquaring, storeDigits } from '@prothgrid/shared/powers';
import { chainHolds, chainOf } from '@prothgrid/shared/proofs';
import { modulusOfCandidate, type Milestone, PacedRing } from '@prothgrid/shared/proth';
import type { ChainRequest } from '../pool/api.js';
import { type Context, progressOf } from './context.js';

/** Puts an inherited milestone where its run will look for it. */
export function keepMilestone(
  { index, bytes, spillFolder }: { index: number; bytes: Uint8Array; spillFolder: string | undefined },
  { spillTo, warnings }: Context,
): Milestone {
  const values = [numberOfBytes(bytes)];
  const spill = spillFolder === undefined ? undefined : spillTo?.(spillFolder, (line) => warnings.push(line));
  return spill?.write(index, values) ?? values;
}

export function checkChain(
  { candidate, start, done, milestones }: Pick<ChainRequest, 'candidate' | 'start' | 'done' | 'milestones'>,
  context: Context,
): boolean {
  if (start !== undefined && done === undefined && !isPlainSquaring(candidate))
    throw new TypeError('Outside base 2, a chain with a start needs the count of the pieces that are done.');
  const base = baseOf(candidate);
  if (base === undefined) return false;
  const onProgress = progressOf(context);
  const total = chainOf(candidate).squarings;
  let squared = 0;
  const ring = new PacedRing(
    context.arithmetic.lanes([modulusOfCandidate(candidate)], { threads: context.threads }),
    (squarings) => onProgress(Math.min(1, (squared += squarings) / total)),
  );
  const first =
    start === undefined
      ? storeDigits(ring, ring.power(ring.load([BigInt(base)]), [new Exponent(candidate).head]))
      : [numberOfBytes(start)];
  const values = [...first, ...milestones.map(numberOfBytes)];
  return chainHolds(
    ring,
    { candidate, done: start === undefined ? 0 : (done ?? 0), milestones: values },
    systemRandom,
  );
}
