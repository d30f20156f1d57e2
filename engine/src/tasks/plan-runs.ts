import { present } from '@prothgrid/shared/errors';
import { leastNonResidue } from '@prothgrid/shared/methods';
import { type Candidate, isProthNumber } from '@prothgrid/shared/numbers';
import { takesProof } from '@prothgrid/shared/proofs';
import { modulusOfCandidate, type RunPlan, planRun, type Trial } from '@prothgrid/shared/proth';
import type { Context } from './context.js';

export interface PlanRequest {
  readonly candidates: readonly Candidate[];
  /** Whether a candidate gets a base, and so a residue, though a smaller prime divides it. */
  readonly passOverFactors: boolean;
  /** With proofs: the bytes that one run may keep for them. */
  readonly proofMemory: number | undefined;
  /** The threads that will share the runs. */
  readonly threads: number;
}

export interface PlannedRun {
  /** Into the request's candidates, one for each lane. */
  readonly indices: readonly number[];
  readonly plan: RunPlan;
}

/** About how much slower a number runs alone than in a full group. */
const ALONE_PENALTY = 1.5;
/** Below this n a group ends before another thread could start. */
const LEAST_N_TO_SPLIT = 50_000;

/** Finds the bases, and fills the kernel's lanes. `others` are candidates that no one Proth test decides. */
export function planRuns(
  request: PlanRequest,
  { arithmetic }: Context,
): { runs: PlannedRun[]; others: number[] } {
  const { candidates, passOverFactors, proofMemory, threads } = request;
  const others: number[] = [];
  const plain: (Trial & { index: number })[] = [];
  const proved: typeof plain = [];
  candidates.forEach((candidate, index) => {
    const search = isProthNumber(candidate) ? leastNonResidue(candidate, { passOverFactors }) : undefined;
    if (search?.kind !== 'base') others.push(index);
    else
      (proofMemory !== undefined && takesProof(candidate) ? proved : plain).push({
        candidate,
        base: search.base,
        index,
      });
  });

  const groups = [plain, proved].flatMap((trials) =>
    arithmetic
      .group(trials.map(({ candidate }) => modulusOfCandidate(candidate)))
      .map((lanes) => lanes.map((lane) => present(trials[lane]))),
  );
  const runs = splitForIdleThreads(groups, threads).map((group) => {
    const trials = group.map(({ candidate, base }) => ({ candidate, base }));
    const bytes = trials.reduce((sum, { candidate }) => sum + candidate.n / 8, 0);
    const proofs = proofMemory !== undefined && takesProof(present(trials[0]).candidate);
    return {
      indices: group.map(({ index }) => index),
      plan: planRun(trials, proofs ? { residues: proofMemory / bytes } : undefined),
    };
  });
  return { runs, others };
}

/** With threads to spare, numbers finish sooner each on its own thread than together in lanes. */
function splitForIdleThreads<T extends Trial>(groups: T[][], threads: number): T[][] {
  const each = Math.floor(threads / groups.length);
  return groups.flatMap((group) => {
    const sooner = ALONE_PENALTY * Math.ceil(group.length / each) < group.length;
    return sooner && present(group[0]).candidate.n >= LEAST_N_TO_SPLIT
      ? group.map((trial) => [trial])
      : [group];
  });
}
