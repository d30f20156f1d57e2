import { bitsOf, type CandidateJson, candidateJson } from '@prothgrid/shared/numbers';
import { candidatesOfJob, type MessageOf, type Standing } from '@prothgrid/shared/protocol';
import { describeJob } from '../jobs/describe.js';
import type { Task } from '../jobs/workbench.js';
import type { Rest } from '../schedule/schedule.js';

export interface JobStatus {
  readonly id: string;
  readonly what: string;
  readonly search: number | undefined;
  readonly fraction: number;
  readonly running: boolean;
  /** Those of its numbers that are under test just now, each with its own progress. */
  readonly numbers: readonly (CandidateJson & { readonly fraction: number })[];
  readonly threads: number;
  /** On the clock, with the rests that the hours and the share call for. For a waiting job, from its start. */
  readonly secondsLeft: number;
  /** For a test job that has been seen to move: one squaring of one of its numbers, with its checks. */
  readonly squaringMicroseconds: number | undefined;
  /** When the grid may give it to another worker too, if the grid has said. */
  readonly deadline: string | undefined;
}

export interface Status {
  readonly url: string;
  readonly online: boolean;
  /** Why it is not online. */
  readonly trouble: string | undefined;
  readonly state: 'working' | 'waiting' | 'finishing' | 'resting';
  readonly rest: Rest | undefined;
  readonly volunteer: MessageOf<'welcome'>['volunteer'] | undefined;
  readonly kernel: string;
  readonly threads: number;
  readonly speed: number;
  readonly jobs: readonly JobStatus[];
  /** Results that the grid has not yet acknowledged. */
  readonly unsent: number;
  /** Since it started. */
  readonly done: {
    readonly jobs: number;
    readonly tests: number;
    readonly factors: number;
    readonly errors: number;
  };
  readonly testsPerHour: number;
  readonly standing: Standing | undefined;
  /** Its large primes that the grid is verifying. */
  readonly claims: MessageOf<'claims'>['claims'];
  readonly finds: readonly string[];
}

interface Worked {
  readonly speed: number;
  readonly duty: number;
  readonly threads: number;
}

/** By the job's own pace once that is known, and until then by the grid's estimate. */
export function secondsLeftOf({ job, fraction, pace }: Task, { speed, duty, threads }: Worked): number {
  return ((1 - fraction) * (pace.seconds ?? job.seconds / (speed * threads))) / duty;
}

export function statusOfTask(task: Task, worked: Worked): JobStatus {
  const { job, fraction, pace, running, receivedAt, underTest = [] } = task;
  const squarings =
    job.kind === 'test' ? candidatesOfJob(job).reduce((sum, each) => sum + bitsOf(each), 0) : 0;
  const due = new Date(Date.parse(receivedAt ?? '') + 1000 * (job.deadlineSeconds ?? Number.NaN));
  return {
    id: job.id,
    what: describeJob(job),
    search: job.search,
    fraction,
    running: running !== undefined,
    numbers: underTest.flatMap((group) =>
      group.candidates.map((candidate) => ({ ...candidateJson(candidate), fraction: group.fraction })),
    ),
    threads: worked.threads,
    secondsLeft: secondsLeftOf(task, worked),
    squaringMicroseconds:
      pace.seconds === undefined || squarings === 0 ? undefined : (1e6 * pace.seconds) / squarings,
    deadline: Number.isNaN(due.getTime()) ? undefined : due.toISOString(),
  };
}
