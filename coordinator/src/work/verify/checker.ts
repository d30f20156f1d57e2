import { join } from 'node:path';
import { removeCheckpoint, removeCheckpointsExcept } from '@prothgrid/engine/checkpoints';
import type { CheckRequest } from '@prothgrid/engine/pool';
import { messageOf } from '@prothgrid/shared/errors';
import type { Grid } from '../../core/context.js';
import { idsOf } from '../../core/lists.js';
import { holdForRerun } from '../../ledger/milestones/shares.js';
import { type ClaimedResult, giveUpClaim, noteProgress, renewClaims } from '../../ledger/results/claim.js';
import { discardResult, rejectResult } from '../../ledger/results/reject.js';
import type { Offence } from '../../policy/strikes.js';
import { isOutage } from '../../storage/index.js';
import { withCrowd } from '../study/crowd.js';
import { isInheritanceSound } from './hand-over.js';
import { judgeFactors } from './judge-factors.js';
import { judgeDivisors, judgePartners } from './judge-hunts.js';
import { judgeTests } from './judge-tests.js';
import { type Passed, settler } from './settler.js';

const CHECKPOINT_SECONDS = 60;

/** Runs a result's judging when there is a place for it. */
export type Gate = (judge: () => Promise<Judgement>) => Promise<Judgement>;

/** A result is `misled` if it has failed by the fault of a milestone. It is gone by then. */
type Judgement = Passed | Offence | 'misled';

async function judge(
  grid: Grid,
  result: ClaimedResult,
  options: Pick<CheckRequest, 'checkpoint' | 'onProgress'> & { signal: AbortSignal },
): Promise<Passed | Offence> {
  const [{ body, job }, { signal }] = [result, options];
  if (body.kind === 'divisors') return judgeDivisors(grid, result, body, { signal });
  if (body.kind !== 'test') return judgeFactors(grid, result, body, signal);
  const judged = await judgeTests(grid, result, body, options);
  if ('reason' in judged || job.searchId === null) return judged;
  return job.stretchId === null ? withCrowd(grid, judged, signal) : judgePartners(grid, judged, { signal });
}

/** Takes claimed results through to their end: judged, then settled or rejected. */
export class Checker {
  readonly #grid: Grid;
  readonly #folder: string;
  readonly #settle: (passed: Passed) => Promise<unknown>;
  readonly #underWay = new Map<
    string,
    { readonly controller: AbortController; readonly done: Promise<unknown> }
  >();
  /** How far each long check has come. */
  readonly #fractions = new Map<string, number>();
  #isStopping = false;

  constructor(grid: Grid, dataFolder: string) {
    this.#grid = grid;
    this.#folder = join(dataFolder, 'reruns');
    this.#settle = settler(grid);
  }

  /** Resolves with whether the result proved false. It never rejects. */
  check(result: ClaimedResult, gate: Gate): Promise<boolean> {
    // Its claim lapsed while the database was away, and has come back to this verifier.
    if (this.#underWay.has(result.id)) return Promise.resolve(false);
    const controller = new AbortController();
    if (this.#isStopping) controller.abort();
    const done = this.#check(result, gate, controller.signal).finally(() => {
      this.#underWay.delete(result.id);
      this.#fractions.delete(result.id);
    });
    this.#underWay.set(result.id, { controller, done });
    return done;
  }

  /** Renews every claim, and stops work on the results that are gone: raced, cancelled, or from one now banned. */
  async renew(): Promise<void> {
    const claims = [...this.#underWay];
    if (claims.length === 0) return;
    const standing = await renewClaims(
      this.#grid,
      claims.map(([id]) => id),
    );
    for (const [id, { controller }] of claims) if (!standing.has(id)) controller.abort();
    await noteProgress(this.#grid, this.#fractions);
  }

  /** Removes the checkpoints of reruns that others have finished since this verifier left them. */
  async sweep(): Promise<void> {
    const long = await this.#grid.db.result.findMany({
      where: { checkKind: { not: 'quick' } },
      select: { id: true },
    });
    await removeCheckpointsExcept(this.#folder, [...idsOf(long), ...this.#underWay.keys()]);
  }

  /** Reruns save their checkpoints, and every claim is given up. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    const underWay = [...this.#underWay.values()];
    for (const { controller } of underWay) controller.abort();
    await Promise.all(underWay.map(({ done }) => done));
  }

  /** For a result that builds on others' milestones, and has failed. */
  async #blame(result: ClaimedResult, reason: string, signal: AbortSignal): Promise<Judgement> {
    return (await isInheritanceSound(this.#grid, result, signal)) ? { kind: 'bluff', reason } : 'misled';
  }

  #conclude(result: ClaimedResult, judged: Passed | Offence): Promise<unknown> {
    if (!('reason' in judged)) return this.#settle(judged);
    if (result.inherited > 0 && result.fault === null)
      return holdForRerun(this.#grid, result.id, judged.reason);
    return rejectResult(this.#grid, result, judged);
  }

  async #check(result: ClaimedResult, gate: Gate, signal: AbortSignal): Promise<boolean> {
    const grid = this.#grid;
    const { id, checkKind } = result;
    const checkpoint =
      checkKind === 'quick' ? undefined : { folder: this.#folder, name: id, seconds: CHECKPOINT_SECONDS };
    const onProgress = checkpoint && ((fraction: number): void => void this.#fractions.set(id, fraction));
    let isFalse = false;
    try {
      const judged = await gate(() => {
        signal.throwIfAborted();
        if (result.fault !== null) return this.#blame(result, result.fault, signal);
        return judge(grid, result, { signal, checkpoint, onProgress });
      });
      isFalse = judged === 'misled' || 'reason' in judged;
      if (judged !== 'misled') await this.#conclude(result, judged);
    } catch (error) {
      // If the database is away these fail too, and the claim lapses by itself.
      if (this.#isStopping || isOutage(error))
        return giveUpClaim(grid, id).then(
          () => false,
          () => false,
        );
      if (!signal.aborted)
        await discardResult(grid, result, `It could not be verified: ${messageOf(error)}`).catch(() => {});
    }
    if (checkpoint !== undefined) await removeCheckpoint(checkpoint).catch(() => {});
    return isFalse;
  }
}
