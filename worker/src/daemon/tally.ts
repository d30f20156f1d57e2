import type { CoordinatorMessage, Job, JobResult, Standing } from '@prothgrid/shared/protocol';
import { formatCount, plural } from '@prothgrid/shared/units';
import type { Logger } from 'pino';

/** Quick jobs are summed up, so that the log grows by a line a minute at most. */
const LINE_EVERY_MS = 60_000;
const FINDS_KEPT = 10;
/** A smaller prime is counted, and not announced: a search from n = 1 finds thousands. */
const NOTABLE_DIGITS = 1000;

/** What this worker has done since it started, and the log lines that tell of it. */
export class Tally {
  jobs = 0;
  tests = 0;
  factors = 0;
  errors = 0;
  standing: Standing | undefined;
  /** The latest primes, newest first. */
  finds: string[] = [];
  readonly #log: Logger;
  readonly #start = performance.now();
  #loggedAt = -Infinity;

  constructor(log: Logger) {
    this.#log = log;
  }

  get testsPerHour(): number {
    return (3_600_000 * this.tests) / (performance.now() - this.#start);
  }

  count(job: Job, result: JobResult): void {
    this.jobs++;
    if (result.kind === 'sieve') this.factors += result.factors.length;
    else {
      this.tests += result.outcomes.length;
      this.errors += result.errors;
    }
    this.#log.debug(`Job ${job.id} is done.`);
    if (performance.now() - this.#loggedAt < LINE_EVERY_MS) return;
    this.#loggedAt = performance.now();
    const done = `${plural(this.jobs, 'job')}, ${plural(this.tests, 'test')}, ${plural(this.factors, 'factor')}`;
    this.#log.info(`Done so far: ${done}. Credit: ${formatCount(this.standing?.credit ?? 0)}.`);
  }

  found({ k, n, digits, submission, heldUntil }: Extract<CoordinatorMessage, { type: 'prime' }>): void {
    const name = `${k}*2^${n}+1`;
    this.finds = [name, ...this.finds].slice(0, FINDS_KEPT);
    const held =
      heldUntil === undefined ? '' : ` It is held back until ${heldUntil}, so that you can report it first.`;
    const line = `You found a prime: ${name} (${plural(digits, 'digit')}).${held} For the Prime Pages: ${submission}`;
    if (heldUntil !== undefined) this.#log.warn(line);
    else this.#log[digits >= NOTABLE_DIGITS ? 'info' : 'debug'](line);
  }
}
