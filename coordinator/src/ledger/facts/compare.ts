import { formatCandidate } from '@prothgrid/shared/numbers';
import { keyOf } from '../../core/forms.js';
import type { Claim, Doubt, Prisma } from '../../generated/client.js';
import type { Transition } from '../transition.js';
import { readFacts } from './read.js';
import { agree, claimOf } from './value.js';
import type { NewFact } from './write.js';

export type DoubtWithClaims = Doubt & { readonly claims: readonly Claim[] };

/** Records where new facts contradict the old ones, or an imported file. */
export async function recordDisagreements(
  t: Transition,
  facts: readonly NewFact[],
  doubts: ReadonlyMap<string, DoubtWithClaims>,
): Promise<void> {
  const earlier = await readFacts(t.tx, facts);
  const data: Prisma.DisagreementCreateManyInput[] = [];
  for (const fact of facts) {
    const name = formatCandidate(fact);
    const after = claimOf(fact);
    const old = earlier.get(name);
    const doubt = doubts.get(name);
    const claims: { before: string | null; recheckId?: number; workerId?: number | null }[] = (
      doubt === undefined ? [] : [doubt, ...doubt.claims]
    ).map(({ claim, recheckId }) => ({ before: claim, recheckId }));
    if (old !== undefined) {
      // What one file left standing is not to be listed under another that put it in doubt.
      const isOtherFiles = old.evidence === 'imported' && doubt?.claim !== null;
      claims.push({
        before: claimOf(old),
        recheckId: isOtherFiles ? undefined : doubt?.recheckId,
        workerId: old.workerId,
      });
    }
    for (const { before, recheckId, workerId } of claims) {
      if (before === null || agree(before, after)) continue;
      data.push({ ...keyOf(fact), before, after, workerId, recheckId });
      t.lines.push(['warn', `Results disagree on ${name}: it was ${before}, and is now ${after}.`]);
    }
  }
  if (data.length > 0) await t.tx.disagreement.createMany({ data });
}
