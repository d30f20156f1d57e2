import { numberOfBytes } from '@prothgrid/shared/bytes';
import { leastNonResidue } from '@prothgrid/shared/methods';
import { systemRandom } from '@prothgrid/shared/math';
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
  { candidate, start, milestones }: Pick<ChainRequest, 'candidate' | 'start' | 'milestones'>,
  context: Context,
): boolean {
  const search = leastNonResidue(candidate);
  if (search.kind !== 'base') return false;
  const onProgress = progressOf(context);
  let done = 0;
  const ring = new PacedRing(
    context.arithmetic.lanes([modulusOfCandidate(candidate)], { threads: context.threads }),
    (squarings) => onProgress(Math.min(1, (done += squarings) / chainOf(candidate).squarings)),
  );
  const first =
    start === undefined
      ? ring.store(ring.power(ring.load([BigInt(search.base)]), [candidate.k]))
      : [numberOfBytes(start)];
  return chainHolds(ring, [...first, ...milestones.map(numberOfBytes)], systemRandom);
}
