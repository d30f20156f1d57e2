import { candidateOfJson, digitsOf, formatCandidate } from '@prothgrid/shared/numbers';
import {
  candidatesOfJob,
  type Job,
  type JobResult,
  type MessageOf,
  type Standing,
} from '@prothgrid/shared/protocol';
import {
  formatClaim,
  formatCredit,
  formatDate,
  formatDivisibility,
  formatShare,
  plural,
} from '@prothgrid/shared/units';
import type { Task } from '../jobs/workbench.js';
import type { Log } from '../ports/index.js';
import { describePace } from '../wording/index.js';
import type { JobStatus } from './status.js';

/** Quick jobs are summed up, in a line a minute at most. */
const LINE_EVERY_MS = 60_000;
/** A job gets lines of its own once it has run for this long, and then ever more seldom. */
const FIRST_PROGRESS_MS = 5000;
const LONGEST_PROGRESS_MS = 900_000;
const FINDS_KEPT = 10;
/** A smaller prime is counted, and not announced: a search from n = 1 finds thousands. */
const NOTABLE_DIGITS = 1000;
/** Well under the least size on the Prime Pages' list of the 5,000 largest primes, which only rises. */
const PRIME_PAGES_DIGITS = 400_000;

/** What this worker has done since it started, and the log lines that tell of it. */
export class Tally {
  readonly done = { jobs: 0, tests: 0, factors: 0, errors: 0 };
  standing: Standing | undefined;
  claims: MessageOf<'claims'>['claims'] = [];
  /** The latest primes, newest first. */
  finds: string[] = [];
  readonly #log: Log;
  readonly #start = performance.now();
  #loggedAt = -Infinity;
  /** For each task that has run: when it was first seen, and when it gets its next line. */
  readonly #progress = new WeakMap<Task, { readonly since: number; due: number }>();

  constructor(log: Log) {
    this.#log = log;
  }

  get testsPerHour(): number {
    return (3_600_000 * this.done.tests) / (performance.now() - this.#start);
  }

  /** Logs the progress of those of the running tasks whose turn it is. */
  follow(running: readonly Task[], statusOf: (task: Task) => JobStatus, now = performance.now()): void {
    for (const task of running) {
      const times = this.#progress.get(task) ?? { since: now, due: now + FIRST_PROGRESS_MS };
      this.#progress.set(task, times);
      if (now < times.due) continue;
      const job = statusOf(task);
      this.#log.info(`At ${formatShare(job.fraction)} of ${job.what}: ${describePace(job)}.`);
      times.due = now + Math.min(LONGEST_PROGRESS_MS, Math.max(LINE_EVERY_MS, now - times.since));
    }
  }

  count(job: Job, result: JobResult): void {
    const { done } = this;
    done.jobs++;
    if ('factors' in result) done.factors += result.factors.length;
    if (result.kind === 'test') {
      done.tests += result.outcomes.length;
      done.errors += result.errors;
      if (job.kind === 'test')
        this.#tellOfPrimes(candidatesOfJob(job).filter((_, at) => result.outcomes[at]?.kind === 'prime'));
    }
    this.#log.debug(`Job ${job.id} is done.`);
    if (performance.now() - this.#loggedAt < LINE_EVERY_MS) return;
    this.#loggedAt = performance.now();
    const counts = `${plural(done.jobs, 'job')}, ${plural(done.tests, 'test')}, ${plural(done.factors, 'factor')}`;
    this.#log.info(`Done so far: ${counts}. Verified credit: ${formatCredit(this.standing?.credit ?? 0)}.`);
  }

  #tellOfPrimes(primes: ReturnType<typeof candidatesOfJob>): void {
    for (const prime of primes) {
      const digits = digitsOf(prime);
      if (digits < NOTABLE_DIGITS) continue;
      this.#log.info(
        `${formatCandidate(prime)} (${plural(digits, 'digit')}) is prime by this machine's test. The grid tests it again before it counts.`,
      );
    }
  }

  /** A claim gets a line when it comes, when a verifier takes it up, and at each quarter of the way. */
  claimed({ claims }: MessageOf<'claims'>): void {
    const stageOf = ({ fraction = -1, ...number }: (typeof claims)[number]): string =>
      `${formatCandidate(candidateOfJson(number))} ${Math.floor(4 * fraction)}`;
    const logged = new Set(this.claims.map(stageOf));
    this.claims = claims;
    for (const { fraction, ...number } of claims.filter((claim) => !logged.has(stageOf(claim))))
      this.#log.info(`${formatCandidate(candidateOfJson(number))}: ${formatClaim(fraction)}.`);
  }

  found({ digits, submission, listed, heldUntil, ...number }: MessageOf<'prime'>): void {
    const name = formatCandidate(candidateOfJson(number));
    if (this.finds.includes(name)) return;
    this.finds = [name, ...this.finds].slice(0, FINDS_KEPT);
    const held =
      heldUntil &&
      `It is held back until ${formatDate(heldUntil, 'minute')}, so that you can report it first.`;
    const submit =
      (listed ?? digits >= PRIME_PAGES_DIGITS) &&
      `It ${listed === true ? 'is' : 'may be'} large enough for the Prime Pages: submit it at https://t5k.org/${submission === name ? '' : ` as ${submission}`}`;
    const line = [`You found a prime: ${name} (${plural(digits, 'digit')}).`, held, submit]
      .filter(Boolean)
      .join(' ');
    if (digits < NOTABLE_DIGITS) this.#log.debug(line);
    else this.#log[heldUntil === undefined ? 'info' : 'warn'](line);
  }

  /** A divisor of a Fermat number is news at any size. Small primes divide generalized ones all the time. */
  divides({ k, n, divides, submission }: MessageOf<'divisor'>): void {
    const prime = { k: BigInt(k), n };
    const fermat = divides.find(({ a, b }) => a === 2 && b === 1);
    const others = divides
      .filter((each) => each !== fermat)
      .map(formatDivisibility)
      .join(', ');
    const what =
      fermat === undefined
        ? `the generalized Fermat ${divides.length === 1 ? 'number' : 'numbers'} ${others}`
        : `the Fermat number ${formatDivisibility(fermat)}${others && `, and also ${others}`}`;
    const notable = fermat !== undefined || digitsOf(prime) >= NOTABLE_DIGITS;
    const submit = submission === undefined ? '' : ` For the Prime Pages that is: ${submission}`;
    this.#log[notable ? 'info' : 'debug'](`Your prime ${formatCandidate(prime)} divides ${what}.${submit}`);
  }
}
