import type { Certificate } from '@prothgrid/shared/certificates';
import { present } from '@prothgrid/shared/errors';
import { bitsOf, formCode, hasProthForm, WIDE_N } from '@prothgrid/shared/numbers';
import type { Outcome } from '@prothgrid/shared/outcomes';
import type { RunPlan, Snapshot } from '@prothgrid/shared/proth';
import { Checkpointer } from '../checkpoints/checkpointer.js';
import { sha256, stringify } from '../checkpoints/format.js';
import { journalPlace } from '../checkpoints/paths.js';
import type { Storage } from '../checkpoints/storage.js';
import type { CheckpointOptions, TestRequest, TestResult, UnderTest } from '../pool/api.js';
import type { FinishedRun } from '../tasks/advance-runs.js';
import { pseudoprimeOutcome } from '../tasks/outcomes.js';
import { type Call, type Share, TURN_MS } from '../threads/call.js';
import { greatestBits, OTHERS_IN_A_TASK, type Parcel, parcel, runCost, testCost } from './cost.js';
import { inherit } from './inherit.js';
import { slices, sum } from './lists.js';

const MEMORY_FOR_EACH_THREAD = 64 * 2 ** 20;
/** Milestones in memory go into every checkpoint, so where there is a disk only so many bytes stay. */
const SPILL_ABOVE = 4 * 2 ** 20;
/** A run that is building its proof cannot pause; the others' checkpoint does not wait for it. */
const PAUSE_WAIT_MS = 3000;
/** A byte in a checkpoint is two hex digits, in two files and a draft. */
const DISK_FOR_A_SAVED_BYTE = 6;
/** Moving a run between threads takes time in proportion to n, so its turn lasts a millisecond for so many bits. */
const BITS_FOR_A_TURN_MS = 2000;

interface Run {
  readonly indices: readonly number[];
  readonly plan: RunPlan;
  snapshot?: Snapshot | undefined;
}

interface Finished {
  readonly index: number;
  readonly outcome: Outcome;
  readonly proof?: Uint8Array | undefined;
  /** Of a prime that was proved after its test, where someone hears the outcomes. */
  readonly certificate?: Certificate | undefined;
}

/** A checkpoint's state. A run that has not begun is left out, and is planned afresh for the next kernel. */
interface Saved {
  readonly finished: readonly Finished[];
  readonly begun: readonly Run[];
  /** Numbers that have passed Fermat's test, and are not yet proved. */
  readonly hits?: readonly Finished[];
  readonly errors: number;
}

export type TestJob = Pick<
  TestRequest,
  | 'candidates'
  | 'proofs'
  | 'primeProofs'
  | 'checkpoint'
  | 'memory'
  | 'disk'
  | 'team'
  | 'handOver'
  | 'onUnderTest'
> & {
  /** Gives a residue even where a prime below the base divides the candidate. */
  readonly passOverFactors?: boolean;
  /** Calls a number prime once it has passed Fermat's test, for a caller who proves it. */
  readonly leavesHits?: boolean;
  /** Hears each outcome as it comes. The tests then run in about the order of the candidates. */
  readonly onOutcome?: (index: number, outcome: Outcome, certificate: Certificate | undefined) => void;
};

/** Decides a batch of candidates on all of a call's threads. */
export function testCandidates(call: Call, job: TestJob): Promise<TestResult> {
  return new Batch(call, job).complete();
}

/** The share of a job that its checkpoint holds; undefined if it has none. */
export async function savedTestFraction(
  storage: Storage,
  job: TestJob & { checkpoint: CheckpointOptions },
): Promise<number | undefined> {
  const saved = await new Checkpointer<Saved>(storage, job.checkpoint, digestOf(job), () => {}).load();
  if (saved === undefined) return undefined;
  const costs = job.candidates.map(testCost);
  const tested = [...saved.finished, ...(saved.hits ?? [])];
  const begun = saved.begun.map(({ plan, snapshot }) => {
    const { block = 0, offset = 0 } = snapshot?.now ?? {};
    return runCost(plan) * (block / plan.blocks + offset / greatestBits(plan));
  });
  return Math.min(1, sum([...tested.map(({ index }) => present(costs[index])), ...begun]) / sum(costs));
}

function digestOf({ candidates, proofs, passOverFactors = false }: TestJob): string {
  const names = candidates.map((one) => [one.k, one.n, ...(hasProthForm(one) ? [] : [formCode(one)])]);
  return sha256(stringify([names, proofs, passOverFactors]));
}

class Batch {
  readonly #call: Call;
  readonly #job: TestJob;
  readonly #checkpointer: Checkpointer<Saved> | undefined;
  readonly #memory: number;
  readonly #disk: number;
  readonly #inTeam: boolean;
  readonly #finished: Finished[] = [];
  readonly #begun = new Set<Run>();
  readonly #hits = new Set<Finished>();
  readonly #turns = new Set<Promise<void>>();
  /** The runs of each parcel that has been begun, by its share of the call. */
  readonly #inHand = new WeakMap<Share, readonly Run[]>();
  #errors = 0;

  constructor(call: Call, job: TestJob) {
    const { checkpoint, memory, disk = Infinity, team } = job;
    this.#call = call;
    this.#job = job;
    this.#memory = memory === undefined ? MEMORY_FOR_EACH_THREAD : memory / call.threads;
    this.#disk = disk / call.threads;
    this.#inTeam = team !== undefined && team.threads > 1;
    this.#checkpointer =
      checkpoint && new Checkpointer(call.storage, checkpoint, digestOf(job), (line) => call.warn(line));
  }

  async complete(): Promise<TestResult> {
    const saved = await this.#checkpointer?.load();
    for (const finished of saved?.finished ?? []) this.#finish(finished);
    for (const run of saved?.begun ?? []) this.#begun.add(run);
    for (const hit of saved?.hits ?? []) this.#hits.add(hit);
    this.#errors = saved?.errors ?? 0;

    const { onUnderTest } = this.#job;
    if (onUnderTest !== undefined)
      this.#call.onReport = (shares) => onUnderTest(shares.flatMap((share) => this.#underTest(share)));
    const work = this.#work();
    await (this.#checkpointer?.during(
      work,
      () => this.#state(),
      () => this.#gatherSnapshots(),
    ) ?? work);
    const finished = this.#finished.toSorted((a, b) => a.index - b.index);
    return {
      outcomes: finished.map(({ outcome }) => outcome),
      proofs: finished.map(({ proof }) => proof),
      errors: this.#errors,
    };
  }

  #finish(finished: Finished): void {
    this.#finished.push(finished);
    this.#job.onOutcome?.(finished.index, finished.outcome, finished.certificate);
  }

  #state(): Saved {
    return {
      finished: [...this.#finished],
      begun: [...this.#begun].map((run) => ({ ...run })),
      ...(this.#hits.size > 0 && { hits: [...this.#hits] }),
      errors: this.#errors,
    };
  }

  /** A task reports its parcel's runs as equal steps. */
  #underTest(share: Share): UnderTest[] {
    const runs = this.#inHand.get(share) ?? [];
    const steps = share.fraction * runs.length;
    const at = Math.min(runs.length - 1, Math.floor(steps));
    const candidates = runs[at]?.plan.trials.map(({ candidate }) => candidate);
    return candidates === undefined ? [] : [{ candidates, fraction: steps - at }];
  }

  async #gatherSnapshots(): Promise<void> {
    this.#call.pause();
    await new Promise((resolve) => {
      const timer = setTimeout(resolve, PAUSE_WAIT_MS);
      void Promise.allSettled(this.#turns).then(() => resolve(clearTimeout(timer)));
    });
  }

  async #work(): Promise<void> {
    const call = this.#call;
    const { candidates } = this.#job;
    const { runs, others } = await this.#planTheRest();
    // Unless someone waits for the first, the dearest go first, so that the threads end together.
    const rank = ({ indices, plan }: Run): number =>
      this.#job.onOutcome ? Math.min(...indices) : -greatestBits(plan);
    const ordered = [...this.#begun, ...runs.toSorted((a, b) => rank(a) - rank(b))];
    const parcels = parcel(ordered, ({ plan }) => runCost(plan), call.threads);
    const done = sum(
      [...this.#finished, ...this.#hits].map(({ index }) => testCost(present(candidates[index]))),
    );
    call.expect(done + sum(parcels.map(({ cost }) => cost)), done);

    await this.#prove([...this.#hits]);
    await call.spread(
      parcels,
      ({ cost }) => cost,
      (runs, share) => this.#finishParcel(runs, share),
      this.#inTeam ? 1 : call.threads,
    );
    await call.spread(
      slices(others, OTHERS_IN_A_TASK),
      () => 0,
      async (indices) => {
        const outcomes = await call.run(
          'decideCandidates',
          indices.map((index) => present(candidates[index])),
        );
        indices.forEach((index, at) => this.#finish({ index, outcome: present(outcomes[at]) }));
      },
    );
  }

  async #planTheRest(): Promise<{ runs: Run[]; others: number[] }> {
    const { candidates, proofs, passOverFactors = false } = this.#job;
    const taken = new Set([
      ...[...this.#finished, ...this.#hits].map(({ index }) => index),
      ...[...this.#begun].flatMap(({ indices }) => indices),
    ]);
    const rest = [...candidates.keys()].filter((index) => !taken.has(index));
    if (rest.length === 0) return { runs: [], others: [] };
    const planned = await this.#call.run('planRuns', {
      candidates: rest.map((index) => present(candidates[index])),
      passOverFactors,
      proofMemory: proofs ? this.#roomForResidues() : undefined,
      // A team works on one number, so its tests are planned as if threads were plenty.
      threads: this.#inTeam ? rest.length ** 2 : this.#call.fairThreads,
    });
    const original = (indices: readonly number[]): number[] => indices.map((index) => present(rest[index]));
    const runs = planned.runs.map(({ indices, plan }) => ({ indices: original(indices), plan }));
    return {
      runs: await Promise.all(runs.map((run) => this.#chained(run))),
      others: original(planned.others),
    };
  }

  async #chained(run: Run): Promise<Run> {
    const { handOver, candidates } = this.#job;
    if (handOver === undefined || candidates.length > 1 || run.plan.depth === 0) return run;
    const spillFolderOf = (plan: RunPlan): string | undefined => this.#spillFolder({ ...run, plan });
    return { ...run, ...(await inherit(this.#call, run.plan, handOver, spillFolderOf)) };
  }

  async #finishParcel({ items }: Parcel<Run>, share: Share): Promise<void> {
    const left = [...items];
    this.#inHand.set(share, items);
    while (left.length > 0) {
      const turn = this.#takeTurn(left, items.length, share);
      this.#turns.add(turn);
      await turn.finally(() => this.#turns.delete(turn));
    }
    const spilled = items.flatMap((run) => this.#spillFolder(run) ?? []);
    if (spilled.length > 0) {
      await this.#checkpointer?.save(this.#state());
      await Promise.allSettled(spilled.map((folder) => this.#call.storage.remove(folder)));
    }
    await this.#prove(
      [...this.#hits].filter(({ index }) => items.some(({ indices }) => indices.includes(index))),
    );
  }

  async #prove(hits: readonly Finished[]): Promise<void> {
    if (hits.length === 0) return;
    const { checkpoint, primeProofs, onOutcome } = this.#job;
    const candidates = hits.map(({ index }) => present(this.#job.candidates[index]));
    const proved = await this.#call.run(
      'proveHits',
      { hits: candidates, journal: journalPlace(this.#call.storage, checkpoint) },
      this.#widthFor(Math.max(...candidates.map(bitsOf))),
    );
    hits.forEach((hit, at) => {
      const { certificate, errors } = present(proved[at]);
      this.#errors += errors;
      this.#hits.delete(hit);
      if (certificate === undefined)
        return this.#finish({ ...hit, outcome: pseudoprimeOutcome(present(candidates[at])) });
      const proof = primeProofs === true ? hit.proof : undefined;
      this.#finish({ ...hit, proof, ...(onOutcome && { certificate }) });
    });
  }

  #widthFor(bits: number): { wide: boolean; widest: number | undefined } {
    const { team } = this.#job;
    return { wide: bits >= WIDE_N, widest: team?.fixed === true ? team.threads : undefined };
  }

  /** Advances the runs until the task ends or is paused, and takes the finished ones out of `left`. */
  async #takeTurn(left: Run[], span: number, share: Share): Promise<void> {
    const n = greatestBits(present(left[0]).plan);
    const runs = left.map((run) => ({
      plan: run.plan,
      snapshot: run.snapshot,
      spillFolder: this.#spillFolder(run),
    }));
    const turnMs = Math.max(TURN_MS, n / BITS_FOR_A_TURN_MS);
    const options = { share, resumable: true, ...this.#widthFor(n), turnMs };
    const { finished, snapshot, milestone } = await this.#call.run(
      'advanceRuns',
      { runs, span, primeProofs: this.#job.primeProofs },
      options,
    );
    for (const result of finished) this.#record(present(left.shift()), result);
    if (left[0] === undefined || snapshot === undefined) return;
    // Before any checkpoint can lie past it.
    if (milestone !== undefined) await this.#job.handOver?.onMilestone(milestone.index, milestone.bytes);
    left[0].snapshot = snapshot;
    this.#begun.add(left[0]);
  }

  #record(run: Run, { lanes, errors }: FinishedRun): void {
    const proves = this.#job.leavesHits !== true && !hasProthForm(present(run.plan.trials[0]).candidate);
    run.indices.forEach((index, lane) => {
      const finished = { index, ...present(lanes[lane]) };
      if (proves && finished.outcome.kind === 'prime') this.#hits.add(finished);
      else this.#finish(finished);
    });
    this.#errors += errors;
    this.#begun.delete(run);
    run.snapshot = undefined;
  }

  /** For each run. */
  #roomForResidues(): number {
    if (this.#checkpointer === undefined) return this.#memory;
    return this.#call.storage.spills ? this.#disk : Math.min(SPILL_ABOVE, this.#memory, this.#disk);
  }

  #spillFolder({ indices, plan }: Run): string | undefined {
    const bytes = (2 ** plan.depth - 1) * sum(plan.trials.map(({ candidate }) => bitsOf(candidate) / 8));
    if (this.#checkpointer === undefined || !this.#call.storage.spills || bytes === 0) return undefined;
    const tooMany = bytes > Math.min(SPILL_ABOVE, this.#memory, this.#disk / DISK_FOR_A_SAVED_BYTE);
    return tooMany ? this.#call.storage.join(this.#checkpointer.folder, `residues-${indices[0]}`) : undefined;
  }
}
