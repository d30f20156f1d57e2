import type { CallOptions, StudyPart } from '@prothgrid/engine/pool';
import { formatCandidate, hasProthForm } from '@prothgrid/shared/numbers';
import type { Grid } from '../../core/context.js';
import { idsOf } from '../../core/lists.js';
import { startLoop, type Stoppable, stopTogether } from '../../core/loop.js';
import type { StudyScope } from '../../generated/client.js';
import { readFindRules } from '../../ledger/facts/rules.js';
import {
  BATCHED_BITS,
  claimStudies,
  recordStudies,
  renewStudies,
  type StudiedPrime,
  type UnstudiedPrime,
} from '../../ledger/facts/studies.js';
import { isFermat } from '../../ledger/facts/value.js';
import { whileClaimed } from '../claims.js';
import type { Workload } from '../workload.js';

const LOOK_MS = 5000;

type Options = Pick<CallOptions, 'rests'> & { readonly signal: AbortSignal };

function isWanted(part: StudyPart, scope: StudyScope): boolean {
  return scope === 'all' || scope === part;
}

async function study(
  { engine, log }: Grid,
  prime: UnstudiedPrime,
  part: StudyPart | undefined,
  options: Options,
): Promise<StudiedPrime> {
  const answer = await engine.study(prime, { ...options, part });
  const fermat = answer.divides.find(isFermat);
  if (fermat !== undefined && !prime.imported && part !== 'rest')
    log.info(`${formatCandidate(prime)} divides the Fermat number F${fermat.m}.`);
  return { ...prime, ...answer, part };
}

/** Does one part of the study of the next primes, and returns whether there were any. It ends if it is switched off. */
export async function studyPrimes(grid: Grid, part: StudyPart, { signal, rests }: Options): Promise<boolean> {
  const { study: scope } = await readFindRules(grid.db);
  const primes = isWanted(part, scope) ? await claimStudies(grid, part) : [];
  if (primes.length === 0) return false;
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  async function renew(forMs: number): Promise<void> {
    await renewStudies(grid, idsOf(primes), forMs);
    if (!isWanted(part, (await readFindRules(grid.db)).study)) abort();
  }
  signal.addEventListener('abort', abort);
  try {
    await whileClaimed(renew, async () => {
      signal.throwIfAborted();
      const studies = [];
      for (const prime of primes) {
        // The bases of a small prime share one run, a lane each, so they cost little more than base 2 alone.
        const isSmall = scope === 'all' && prime.n <= BATCHED_BITS;
        // A prime of another form is asked only for its twin.
        const isWhole = part === 'first' && (isSmall || !hasProthForm(prime));
        studies.push(
          await study(grid, prime, isWhole ? undefined : part, { signal: controller.signal, rests }),
        );
      }
      await recordStudies(grid, studies);
    });
  } catch (error) {
    if (!controller.signal.aborted) throw error;
  } finally {
    signal.removeEventListener('abort', abort);
  }
  return true;
}

/**
 * Asks of each prime whether it divides a Fermat number and whether it has a twin, which gives way only to a rerun.
 * The generalized Fermat numbers follow while the verifier has nothing else to do.
 */
export function startStudies(grid: Grid, load: Workload): Stoppable {
  const timing = { everyMs: LOOK_MS, wakes: ['study'] } as const;
  return stopTogether([
    startLoop(grid, { name: 'Studying primes', ...timing }, (signal) =>
      load.during(() => studyPrimes(grid, 'first', { signal, rests: () => load.secondsTaken !== undefined })),
    ),
    startLoop(grid, { name: 'Studying further bases', ...timing }, (signal) =>
      studyPrimes(grid, 'rest', { signal, rests: () => !load.isIdle }),
    ),
  ]);
}
