import { present } from '@prothgrid/shared/errors';
import { baseOf } from '@prothgrid/shared/methods';
import { bitsOf, type Candidate, formCode } from '@prothgrid/shared/numbers';
import { isPlainSquaring, spanOf } from '@prothgrid/shared/powers';
import { MOST_STRETCH, takesProof } from '@prothgrid/shared/proofs';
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

/** Finds the bases, and fills the kernel's lanes. `others` are candidates that no one test decides. */
export function planRuns(
  request: PlanRequest,
  { arithmetic }: Context,
): { runs: PlannedRun[]; others: number[] } {
  const { candidates, passOverFactors, proofMemory, threads } = request;
  const others: number[] = [];
  const kinds = new Map<string, (Trial & { index: number })[]>();
  candidates.forEach((candidate, index) => {
    const base = baseOf(candidate, { passOverFactors });
    if (base === undefined) return void others.push(index);
    const kind = `${formCode(candidate)} ${proofMemory !== undefined && takesProof(candidate)}`;
    const trials = kinds.get(kind) ?? [];
    kinds.set(kind, trials);
    trials.push({ candidate, base, index });
  });

  const groups = [...kinds.values()].flatMap((trials) =>
    arithmetic
      .group(trials.map(({ candidate }) => modulusOfCandidate(candidate)))
      .flatMap((lanes) => keptInStep(lanes.map((lane) => present(trials[lane])))),
  );
  const runs = splitForIdleThreads(groups, threads).map((group) => {
    const trials = group.map(({ candidate, base }) => ({ candidate, base }));
    const bytes = trials.reduce((sum, { candidate }) => sum + bitsOf(candidate) / 8, 0);
    const proofs = proofMemory !== undefined && takesProof(present(trials[0]).candidate);
    return {
      indices: group.map(({ index }) => index),
      plan: planRun(trials, proofs ? { residues: proofMemory / bytes } : undefined),
    };
  });
  return { runs, others };
}

/** Lanes that run in step all take as long as the longest, and a proof may be stretched only so far. */
function keptInStep<T extends Trial>(group: T[]): T[][] {
  const longest = Math.max(...group.map(({ candidate }) => spanOf(candidate)));
  const fits = ({ candidate }: T): boolean =>
    isPlainSquaring(candidate) || !takesProof(candidate) || MOST_STRETCH * spanOf(candidate) >= longest;
  const rest = group.filter((trial) => !fits(trial));
  return [group.filter(fits), ...(rest.length > 0 ? keptInStep(rest) : [])];
}

/** With threads to spare, numbers finish sooner each on its own thread than together in lanes. */
function splitForIdleThreads<T extends Trial>(groups: T[][], threads: number): T[][] {
  const each = Math.floor(threads / groups.length);
  return groups.flatMap((group) => {
    const sooner = ALONE_PENALTY * Math.ceil(group.length / each) < group.length;
    return sooner && bitsOf(present(group[0]).candidate) >= LEAST_N_TO_SPLIT
      ? group.map((trial) => [trial])
      : [group];
  });
}
