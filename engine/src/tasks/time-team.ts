import { present } from '@prothgrid/shared/errors';
import type { Candidate } from '@prothgrid/shared/numbers';
import { modulusOfCandidate, PacedRing } from '@prothgrid/shared/proth';
import { modulusOf } from '@prothgrid/shared/ring';
import { type Context, obey } from './context.js';

/** Enough that a call's own cost does not show. */
const SQUARINGS_AT_A_TIME = 50;

/**
 * The squarings a second of this task's threads, by the wall clock, which shows what the other tasks take of
 * the caches and the memory. One thread takes as many of the candidates as run best together.
 */
export function timeTeam(
  { candidates, seconds }: { readonly candidates: readonly Candidate[]; readonly seconds: number },
  context: Context,
): number {
  const { arithmetic, threads } = context;
  const all = candidates.map(modulusOfCandidate);
  const lanes = threads === 1 ? present(arithmetic.group(all)[0]) : [0];
  const forms = lanes.map((lane) => present(all[lane]));
  const ring = new PacedRing(arithmetic.lanes(forms, { threads }), () => obey(context));
  // The first squarings build the tables.
  let x = ring.square(ring.load(forms.map((form) => modulusOf(form) / 7n)), SQUARINGS_AT_A_TIME);
  const start = performance.now();
  for (let done = SQUARINGS_AT_A_TIME; ; done += SQUARINGS_AT_A_TIME) {
    x = ring.square(x, SQUARINGS_AT_A_TIME);
    const elapsed = (performance.now() - start) / 1000;
    if (elapsed >= seconds) return (done * forms.length) / elapsed;
  }
}
