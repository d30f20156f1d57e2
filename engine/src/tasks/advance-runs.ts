import { present } from '@prothgrid/shared/errors';
import type { Outcome } from '@prothgrid/shared/outcomes';
import { encodeResidue } from '@prothgrid/shared/proofs';
import {
  modulusOfCandidate,
  type RunPlan,
  ProthRun,
  type Snapshot,
  type TrialResult,
} from '@prothgrid/shared/proth';
import type { Control } from '../threads/control.js';
import { type Context, Interrupted } from './context.js';
import { outcomeOf } from './outcomes.js';

export interface RunOrder {
  readonly plan: RunPlan;
  readonly snapshot?: Snapshot | undefined;
  /** Where its milestones go, if not in memory. */
  readonly spillFolder?: string | undefined;
}

export interface FinishedRun {
  /** `prime` is a verdict only for k·2^n + 1. Any other form has yet to be proved. */
  readonly lanes: { readonly outcome: Outcome; readonly proof: Uint8Array | undefined }[];
  readonly errors: number;
}

export interface Advanced {
  readonly finished: FinishedRun[];
  readonly snapshot?: Snapshot | undefined;
  readonly milestone?: { readonly index: number; readonly bytes: Uint8Array } | undefined;
}

/**
 * Works through runs in order, until all are finished, a piece ends or it is told to end. `snapshot` is then that of the
 * first unfinished run. `span` says that these runs are the last `runs.length` of so many, for progress.
 */
export async function advanceRuns(
  {
    runs,
    span,
    primeProofs,
  }: {
    readonly runs: readonly RunOrder[];
    readonly span: number;
    readonly primeProofs?: boolean | undefined;
  },
  { arithmetic, control, threads, spillTo, warnings }: Context,
): Promise<Advanced> {
  const finished: FinishedRun[] = [];
  const warn = (message: string): void => void warnings.push(message);
  for (const { plan, snapshot, spillFolder } of runs) {
    const forms = plan.trials.map(({ candidate }) => modulusOfCandidate(candidate));
    let milestone: Advanced['milestone'];
    const run: ProthRun = new ProthRun(arithmetic.lanes(forms, { threads }), plan, {
      from: snapshot,
      spill: spillFolder === undefined ? undefined : spillTo?.(spillFolder, warn),
      warn,
      primeProofs,
      onPiece(index, residue) {
        milestone = { index, bytes: encodeResidue(present(plan.trials[0]).candidate, residue) };
        throw new Interrupted();
      },
      tick(resumable) {
        control.progress = (span - runs.length + finished.length + run.fraction) / span;
        const { order } = control;
        if (order === 'stop' || (resumable && (order === 'pause' || control.ear?.isDue === true)))
          throw new Interrupted();
      },
    });
    const results = await finishUnlessTold(run, control, () => milestone === undefined);
    if (results === undefined) return { finished, snapshot: run.snapshot(), milestone };
    const lanes = results.map(({ residue, proof }, lane) => ({
      outcome: outcomeOf(present(plan.trials[lane]), residue),
      proof,
    }));
    finished.push({ lanes, errors: run.errors });
  }
  return { finished };
}

/** Undefined if it is told to pause or stop. A run that is interrupted only to hear of orders goes on where it was. */
async function finishUnlessTold(
  run: ProthRun,
  control: Control,
  mayGoOn: () => boolean,
): Promise<TrialResult[] | undefined> {
  do {
    try {
      return run.finish();
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    }
    await control.ear?.listen();
  } while (control.order === 'run' && mayGoOn());
  return undefined;
}
