import { present } from '@prothgrid/shared/errors';
import { bitsOf, type Candidate, formOf, hasProthForm, WIDE_N } from '@prothgrid/shared/numbers';
import { depthsOf } from '@prothgrid/shared/proofs';
import type { ProofVerdict } from '../tasks/check-proofs.js';
import type { PlannedRun } from '../tasks/plan-runs.js';
import type { Call } from '../threads/call.js';
import { greatestBits, parcel, testCost } from './cost.js';
import { sum } from './lists.js';

/** The squarings that one level of a proof costs its checker: two powers, and the guard. */
const LEVEL_COST = 270;

/** The same for one milestone of a chain: reading it, and its share of two products of powers. */
const MILESTONE_COST = 150;
/** In microseconds: dividing N − 1 by the primes to 2^24, where c = −1. */
const GUARD_COST = 100_000;

/** In the units of `testCost`. */
export function proofCost(candidate: Candidate): number {
  const depth = depthsOf(candidate).preferred;
  const overhead = hasProthForm(candidate) ? LEVEL_COST * depth : MILESTONE_COST * 2 ** depth;
  const guard = formOf(candidate).c === 1 ? 0 : GUARD_COST;
  return testCost(candidate) * (2 ** -depth + overhead / bitsOf(candidate)) + guard;
}

function checkCost({ plan }: PlannedRun): number {
  return sum(plan.trials.map(({ candidate }) => proofCost(candidate)));
}

/** What each proof shows, checked in lanes. `onVerdict` hears each as it comes, and may abort the call. */
export async function checkProofs(
  call: Call,
  items: readonly { readonly candidate: Candidate; readonly proof: Uint8Array }[],
  onVerdict?: (index: number, verdict: ProofVerdict) => void,
): Promise<ProofVerdict[]> {
  if (items.length === 0) return [];
  const { runs, others } = await call.run('planRuns', {
    candidates: items.map(({ candidate }) => candidate),
    passOverFactors: false,
    proofMemory: undefined,
    threads: 1,
  });
  const verdicts = Array.from<ProofVerdict>({ length: items.length });
  const record = (index: number, verdict: ProofVerdict): void => {
    verdicts[index] = verdict;
    onVerdict?.(index, verdict);
  };
  for (const index of others) record(index, { kind: 'false', reason: 'this number has no base for a test' });

  const parcels = parcel(runs, checkCost, call.threads);
  call.expect(sum(parcels.map(({ cost }) => cost)));
  await call.spread(
    parcels,
    ({ cost }) => cost,
    async ({ items: groups }, share) => {
      const orders = groups.map(({ indices, plan }) =>
        plan.trials.map((trial, lane) => ({
          ...trial,
          proof: ownBuffer(present(items[present(indices[lane])]).proof),
        })),
      );
      const wide = greatestBits(present(groups[0]).plan) >= WIDE_N;
      const checked = (await call.run('checkProofGroups', orders, { share, wide })).flat();
      groups.flatMap(({ indices }) => indices).forEach((index, at) => record(index, present(checked[at])));
    },
  );
  return verdicts;
}

/** A view takes its whole buffer with it to another thread. */
function ownBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}
