import { bitsOf } from '@prothgrid/shared/numbers';
import { depthsOf, expectedProofBytes } from '@prothgrid/shared/proofs';
import { candidatesOfJob, type Job, MAX_HELD_JOBS } from '@prothgrid/shared/protocol';
import { formatBytes, formatDuration } from '@prothgrid/shared/units';

/** A spare job hides the round trip between two short ones. Beside a long job it would only lie idle. */
const SPARE_BELOW_SECONDS = 600;
/** The work in hand takes at most this share of the time to its deadline, since estimates err. */
const SHARE_OF_DEADLINE = 0.5;
/** Four residues in hex, in two checkpoints and a draft. */
const RESIDUES_IN_CHECKPOINTS = 24;

/** Which jobs a volunteer wants, and how many. */
export interface Wishes {
  /** Only jobs of these searches. */
  readonly search?: readonly number[] | undefined;
  /** Seconds that one job may take, on this machine's clock. */
  readonly maxJob?: number | undefined;
  /** Seconds of work to hold, for going offline. */
  readonly keep?: number | undefined;
  /** Bytes that the worker's folder may take. */
  readonly disk?: number | undefined;
}

export interface Load {
  readonly job: Pick<Job, 'seconds' | 'memory' | 'deadlineSeconds'>;
  readonly threads: number;
  readonly secondsLeft: number;
}

export interface Situation {
  readonly threads: number;
  readonly memory: number;
  readonly held: readonly Load[];
  /** The job that came last, whether or not it is still held. The next is likely to be like it. */
  readonly latest: Omit<Load, 'secondsLeft'> | undefined;
  /** Results that the grid has not acknowledged, which it counts as held. */
  readonly unsent: number;
}

/** How many jobs to hold in all. */
export function wantedSlots(
  { keep = 0 }: Wishes,
  { threads, memory, held, latest, unsent }: Situation,
): number {
  const known = latest === undefined ? held : [...held, latest];
  const free = threads - total(held.map((load) => load.threads));
  const team = known.at(-1)?.threads ?? 1;
  const byThreads = held.length + (free >= 0 ? Math.floor(free / team) : Math.ceil(free / team));
  const byMemory = Math.floor(memory / Math.max(1, ...known.map(({ job }) => job.memory)));
  const spare = known.length > 0 && known.every(({ job }) => job.seconds < SPARE_BELOW_SECONDS) ? 1 : 0;

  const inHand = total(held.map((load) => load.secondsLeft * load.threads)) / threads;
  const reserve = Math.min(keep, SHARE_OF_DEADLINE * (known.at(-1)?.job.deadlineSeconds ?? Infinity));
  const forReserve = inHand < reserve ? held.length + unsent + 1 : 0;
  return Math.min(MAX_HELD_JOBS / 2, Math.max(1, Math.min(byThreads, byMemory) + spare, forReserve));
}

/** The bytes of disk that a job cannot do without. */
export function leastDiskOf(job: Job): number {
  if (job.kind !== 'test') return job.kind === 'divisors' ? 0 : job.survivors.length;
  const candidates = candidatesOfJob(job);
  const largest = candidates.reduce((most, each) => (each.n > most.n ? each : most), { k: 1n, n: 0 });
  const residues = RESIDUES_IN_CHECKPOINTS + (job.proofs ? 2 ** depthsOf(largest).least : 0);
  return (residues * bitsOf(largest)) / 8 + (job.proofs ? total(candidates.map(expectedProofBytes)) : 0);
}

/** Why the volunteer does not want a job, if so. `rate` is the machine's speed times its duty. */
export function objectionTo(
  job: Job,
  { search, maxJob = Infinity, disk = Infinity }: Wishes,
  rate: number,
): string | undefined {
  if (search !== undefined && (job.search === undefined || !search.includes(job.search)))
    return 'it is of a search that --search does not name';
  if (job.seconds / rate > maxJob)
    return `it would take ${formatDuration(job.seconds / rate)}, which is more than --max-job`;
  const need = disk === Infinity ? 0 : leastDiskOf(job);
  return need > disk ? `it needs ${formatBytes(need)} of disk, which is more than --disk` : undefined;
}

function total(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0);
}
