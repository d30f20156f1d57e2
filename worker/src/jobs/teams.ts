import type { Team, TeamRate } from '@prothgrid/engine/pool';
import { messageOf } from '@prothgrid/shared/errors';
import { bitsOf, formedOfJson, WIDE_N } from '@prothgrid/shared/numbers';
import { candidatesOfJob, type Job } from '@prothgrid/shared/protocol';
import { formatCount, plural, SECONDS_IN } from '@prothgrid/shared/units';
import { z } from 'zod';
import type { Host } from '../ports/index.js';
import { jsonLine, parseJson } from '../store/bytes.js';

const NAME = 'tuning.json';
/** A measurement may have met other programs, so it does not stand for ever. */
const GOOD_FOR_MS = 30 * 1000 * SECONDS_IN.day;
/** Sizes within a third of each other share a measurement. */
const SIZE_STEP = 4 / 3;
/** A larger team ends each test sooner and holds less, so it wins unless it loses more than this. */
const TOLERANCE = 0.02;
/** More than any kernel takes at once. */
const CANDIDATES_TIMED = 8;

const tuningSchema = z.object({
  version: z.literal(1),
  teams: z.record(z.string(), z.object({ threads: z.int().min(1), measuredAt: z.iso.datetime() })),
});

function bestTeam(rates: readonly TeamRate[]): number {
  const best = Math.max(...rates.map(({ squaringsPerSecond }) => squaringsPerSecond));
  const good = rates.filter(({ squaringsPerSecond }) => squaringsPerSecond >= (1 - TOLERANCE) * best);
  return Math.max(1, ...good.map(({ threads }) => threads));
}

/** The threads that work together on each test: as the user has set, or as measured on this machine. */
export class Teams {
  readonly #host: Host;
  readonly #fixed: number | undefined;
  readonly #measured: z.infer<typeof tuningSchema>['teams'];

  private constructor(host: Host, fixed: number | undefined, saved: unknown) {
    const teams = Object.entries(tuningSchema.safeParse(saved).data?.teams ?? {});
    this.#host = host;
    this.#fixed = fixed && Math.min(fixed, host.engine.threads);
    this.#measured = Object.fromEntries(
      teams.filter(([, { measuredAt }]) => Date.now() - Date.parse(measuredAt) < GOOD_FOR_MS),
    );
  }

  static async open(host: Host, fixed: number | undefined): Promise<Teams> {
    return new Teams(host, fixed, parseJson(await host.files.read(NAME).catch(() => undefined)));
  }

  /** Undefined until jobs of this size have been measured. */
  of(job: Job): Team | undefined {
    const n = exponentOf(job);
    if (n < WIDE_N || this.#host.engine.threads === 1) return { threads: 1, fixed: false };
    if (this.#fixed !== undefined) return { threads: this.#fixed, fixed: true };
    const measured = this.#measured[this.#keyOf(job)];
    return measured && { threads: measured.threads, fixed: false };
  }

  /** Takes a second or two for each size of team, on all threads. */
  async measure(job: Job, signal: AbortSignal): Promise<void> {
    const { engine, files, log } = this.#host;
    const candidates = job.kind === 'test' ? candidatesOfJob(job).slice(0, CANDIDATES_TIMED) : [];
    const rates = await engine.measureTeams(candidates, { signal }).catch((error: unknown) => {
      signal.throwIfAborted();
      log.warn(`The threads for each test could not be measured, so each takes one: ${messageOf(error)}`);
      return [];
    });
    const threads = bestTeam(rates);
    this.#measured[this.#keyOf(job)] = { threads, measuredAt: new Date().toISOString() };
    if (rates.length === 0) return;
    const figures = rates.map((rate) => `${formatCount(rate.squaringsPerSecond)} with ${rate.threads}`);
    log.info(
      `Tests ${job.b === undefined || job.b === 2 ? 'near n =' : 'with bits near'} ${formatCount(exponentOf(job))} take ${plural(threads, 'thread')} each. Squarings a second in all, by the threads for each: ${figures.join(', ')}.`,
    );
    await files.write(NAME, [jsonLine({ version: 1, teams: this.#measured })]).catch(() => {});
  }

  #keyOf(job: Job): string {
    const { machine, engine } = this.#host;
    const size = Math.floor(Math.log(exponentOf(job) / WIDE_N) / Math.log(SIZE_STEP));
    return `${machine.processor}, ${machine.kernel}, ${engine.threads} threads, size ${size}`;
  }
}

/** In base 2, its n. */
function exponentOf(job: Job): number {
  return job.kind === 'test' ? bitsOf({ n: job.candidates[0]?.[1] ?? 0, ...formedOfJson(job) }) : 0;
}
