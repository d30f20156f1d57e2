import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import type { Outcome } from '@prothgrid/shared/outcomes';
import { proofDepth, takesProof } from '@prothgrid/shared/proofs';
import type { Checked, Claim } from '../pool/api.js';
import type { ProofVerdict } from '../tasks/check-proofs.js';
import type { PlannedRun } from '../tasks/plan-runs.js';
import type { Call } from '../threads/call.js';
import { bundle, greatestN, runCost, sum, WIDE_N } from './cost.js';
import { testCandidates } from './test.js';

/** The squarings that one level of a proof costs its checker: two powers, and the guard. */
const LEVEL_COST = 270;

function checkCost({ plan }: PlannedRun): number {
  const n = greatestN(plan);
  const depth = proofDepth(n);
  return runCost(plan) * (2 ** -depth + (LEVEL_COST * depth) / n);
}

/** What each proof shows, checked in lanes. */
export async function checkProofs(
  call: Call,
  items: readonly { readonly candidate: Candidate; readonly proof: Uint8Array }[],
): Promise<ProofVerdict[]> {
  if (items.length === 0) return [];
  const { runs, others } = await call.run('planRuns', {
    candidates: items.map(({ candidate }) => candidate),
    passOverFactors: false,
    proofMemory: undefined,
    threads: 1,
  });
  const verdicts = Array.from<ProofVerdict>({ length: items.length });
  for (const index of others)
    verdicts[index] = { kind: 'false', reason: 'this number has no base for a Proth test' };

  const bundles = bundle(runs, checkCost, call.threads);
  call.expect(sum(bundles.map(({ cost }) => cost)));
  await call.spread(
    bundles,
    ({ cost }) => cost,
    async ({ items: groups }, share) => {
      const orders = groups.map(({ indices, plan }) =>
        plan.trials.map((trial, lane) => ({
          ...trial,
          proof: ownBuffer(present(items[present(indices[lane])]).proof),
        })),
      );
      const wide = greatestN(present(groups[0]).plan) >= WIDE_N;
      const checked = (await call.run('checkProofGroups', orders, { share, wide })).flat();
      groups
        .flatMap(({ indices }) => indices)
        .forEach((index, at) => (verdicts[index] = present(checked[at])));
    },
  );
  return verdicts;
}

/** A view takes its whole buffer with it to another thread. */
function ownBuffer(bytes: Uint8Array): Uint8Array {
  return bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}

/** Holds each claim to its proof where it has one that is conclusive, and else to a test of our own. */
export async function checkClaims(call: Call, claims: readonly Claim[]): Promise<Checked[]> {
  const checked = new Map<number, Checked>();
  const proved = claims.flatMap(({ candidate, outcome, proof }, index) =>
    outcome.kind === 'residue' && proof !== undefined && takesProof(candidate)
      ? [{ index, candidate, proof }]
      : [],
  );
  (await checkProofs(call, proved)).forEach((verdict, at) => {
    const { index, candidate } = present(proved[at]);
    if (verdict.kind === 'false') {
      const reason = `the proof for ${formatCandidate(candidate)} is false: ${verdict.reason}`;
      checked.set(index, { valid: false, reason });
    } else if (verdict.kind === 'composite') {
      checked.set(index, compare(present(claims[index]), { ...verdict, kind: 'residue' }, 'proof'));
    }
  });

  const rest = [...claims.entries()].filter(([index]) => !checked.has(index));
  const { outcomes } = await testCandidates(call, {
    candidates: rest.map(([, claim]) => claim.candidate),
    proofs: false,
  });
  rest.forEach(([index, claim], at) => checked.set(index, compare(claim, present(outcomes[at]), 'rerun')));

  const primes = rest.filter(([index, { outcome }]) => outcome.kind === 'prime' && checked.get(index)?.valid);
  if (primes.length > 0) {
    const certificates = await call.run(
      'certifyPrimes',
      primes.map(([, claim]) => claim.candidate),
    );
    primes.forEach(([index], at) => {
      checked.set(index, { valid: true, evidence: 'certificate', certificate: present(certificates[at]) });
    });
  }
  return claims.map((_, index) => present(checked.get(index)));
}

function compare({ candidate, outcome }: Claim, truth: Outcome, evidence: 'proof' | 'rerun'): Checked {
  const [claimed, found] = [describe(outcome), describe(truth)];
  if (claimed === found) return { valid: true, evidence };
  return { valid: false, reason: `${formatCandidate(candidate)} is ${found}, not ${claimed}` };
}

function describe(outcome: Outcome): string {
  if (outcome.kind === 'residue') return `composite with residue ${outcome.res64} to base ${outcome.base}`;
  return outcome.kind === 'prime' ? 'prime' : 'composite with no residue';
}
