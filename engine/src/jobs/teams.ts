import type { Candidate } from '@prothgrid/shared/numbers';
import type { TeamRate } from '../pool/api.js';
import type { Call } from '../threads/call.js';
import { sum } from './lists.js';

const TIMED_SECONDS = 0.6;
/** No transform gains from more threads than this. */
const LARGEST_TEAM = 16;

/** The sizes that leave at most an eighth of the threads idle. */
export function teamSizes(threads: number): number[] {
  const sizes = Array.from({ length: Math.min(threads, LARGEST_TEAM) }, (_, index) => index + 1);
  return sizes.filter((size) =>
    (size & (size - 1)) === 0 ? 8 * (threads % size) <= threads : threads % size === 0,
  );
}

/**
 * Fills the machine with teams of each size in turn. Tests on single threads spend nothing on keeping in step,
 * but together they may not fit in the caches, so which is best depends on the machine and the size.
 */
export async function measureTeams(call: Call, candidates: readonly Candidate[]): Promise<TeamRate[]> {
  const time = async (threads: number, seconds: number): Promise<number> => {
    const options = { wide: true, widest: threads, turnMs: Infinity };
    const teams = Array.from({ length: Math.floor(call.threads / threads) }, () =>
      call.run('timeTeam', { candidates, seconds }, options),
    );
    return sum(await Promise.all(teams));
  };
  // This starts the threads, so that the timed teams run side by side.
  await time(1, 0);
  const rates: TeamRate[] = [];
  for (const threads of teamSizes(call.threads))
    rates.push({ threads, squaringsPerSecond: await time(threads, TIMED_SECONDS) });
  return rates;
}
