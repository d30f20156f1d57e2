import type { Job } from '@prothgrid/shared/protocol';
import { formatBytes } from '@prothgrid/shared/units';
import { describeJob } from '../jobs/describe.js';
import type { Host } from '../ports/index.js';
import { leastDiskOf, objectionTo, type Wishes } from '../schedule/appetite.js';

const FIRST_PAUSE_MS = 2000;
const LONGEST_PAUSE_MS = 600_000;
const MEASURE_DISK_EVERY_MS = 5000;

/** Decides whether the worker takes a job, and whether it should ask for any just now. */
export class Intake {
  /** The job that it took last. */
  latest: Job | undefined;
  readonly #wishes: Wishes;
  readonly #host: Pick<Host, 'files' | 'log'>;
  readonly #rate: number;
  #declined = 0;
  #pausedUntil = 0;
  #usedBytes = 0;
  #measuredAt = -Infinity;
  #nextBytes = 0;
  #warnedOfDisk = false;

  /** `rate` is the machine's speed times its duty. */
  constructor(wishes: Wishes, host: Pick<Host, 'files' | 'log'>, rate: number) {
    this.#wishes = wishes;
    this.#host = host;
    this.#rate = rate;
  }

  /**
   * A grid that does not read `can` offers any job, and would offer it again at once, so each that is declined
   * doubles a pause.
   */
  takes(job: Job): boolean {
    const objection = objectionTo(job, this.#wishes, this.#rate);
    if (objection === undefined) {
      this.latest = job;
      this.#declined = 0;
      if (this.#wishes.disk !== undefined) this.#usedBytes += this.#nextBytes = leastDiskOf(job);
      return true;
    }
    const line = `The job of ${describeJob(job)} goes back to the grid: ${objection}.`;
    this.#host.log[this.#declined === 0 ? 'warn' : 'debug'](line);
    this.#pausedUntil =
      performance.now() + Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** this.#declined++);
    return false;
  }

  isOpen(): boolean {
    const { disk } = this.#wishes;
    const now = performance.now();
    if (disk !== undefined && now - this.#measuredAt >= MEASURE_DISK_EVERY_MS) {
      this.#measuredAt = now;
      this.measureDisk().catch(() => {});
    }
    return now >= this.#pausedUntil && this.#usedBytes + this.#nextBytes <= (disk ?? Infinity);
  }

  async measureDisk(): Promise<void> {
    const { files, log } = this.#host;
    const { disk } = this.#wishes;
    if (disk === undefined) return;
    this.#usedBytes = await files.usedBytes();
    if (this.#warnedOfDisk || this.#usedBytes + this.#nextBytes <= disk) return;
    this.#warnedOfDisk = true;
    log.warn(
      `${files.pathOf('')} holds ${formatBytes(this.#usedBytes)}, and --disk allows ${formatBytes(disk)}. The worker takes jobs only while there is room for them.`,
    );
  }
}
