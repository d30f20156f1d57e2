// Which shape of the single-number transform is quickest depends on the processor and its caches. So the few
// that the model favours are timed here, once. Every one of them gives the same results.
import { present } from '@prothgrid/shared/errors';
import { sizeOfModulus } from '@prothgrid/shared/ring';
import type { Recipe } from './native.js';

/** Below this a whole test takes seconds, and the plans differ little. */
export const LEAST_TIMED_N = 400_000;
/** A rival must be this much quicker than the plan in hand, or noise would decide. */
const LEAST_GAIN = 1.015;
/** An odd number, so that there is a median. */
const ROUNDS = 7;
/** A run takes a millisecond or two, unless LEAST_SQUARINGS take longer. */
const BYTES_PER_RUN = 4 << 20;
const LEAST_SQUARINGS = 4;
/** No further rival is tried after so long. Only numbers of tens of millions of bits get there. */
const MOST_MS = 2000;

/** Remembers the winner of each contest. */
export interface Winners {
  get(contest: string): string | undefined;
  set(contest: string, winner: string): void;
}

/** A plan that is open. */
export interface Runner {
  /** Gives the time for one squaring. */
  run(): number;
  close(): void;
}

export function openRunner({ kernel, forms, headroom, threads }: Recipe, plan: string): Runner {
  const { native } = kernel;
  const { handle, bytes } = native.open(kernel.name, true, forms, headroom, threads, plan);
  const x = native.allocate(bytes);
  // The time does not depend on the value.
  native.load(handle, x, [3n]);
  const times = Math.max(LEAST_SQUARINGS, Math.round(BYTES_PER_RUN / bytes));
  // The first call touches the working space for the first time.
  native.squareSampled(handle, x, x, [1]);
  return {
    run() {
      const start = performance.now();
      native.squareSampled(handle, x, x, [times]);
      return (performance.now() - start) / times;
    },
    close() {
      native.free(x);
      native.close(handle);
    },
  };
}

/** They take turns, so other work slows both alike. The contest ends once one has most of the rounds. */
function beats(rival: Runner, holder: Runner): boolean {
  let [won, lost] = [0, 0];
  while (2 * Math.max(won, lost) < ROUNDS) {
    if (holder.run() > LEAST_GAIN * rival.run()) won++;
    else lost++;
  }
  return won > lost;
}

/** The first plan holds its place until a rival beats it. No more than two are open at a time. */
export function quickest(
  plans: readonly string[],
  open: (plan: string) => Runner,
  isLate: () => boolean,
): string {
  let winner = present(plans[0], 'plan');
  let holder = open(winner);
  try {
    for (const plan of plans.slice(1)) {
      if (isLate()) break;
      let loser = open(plan);
      try {
        if (beats(loser, holder)) [winner, holder, loser] = [plan, loser, holder];
      } finally {
        loser.close();
      }
    }
  } finally {
    holder.close();
  }
  return winner;
}

/** A recipe for the single-number transform, with the plan that is quickest here. */
export function withQuickestPlan(recipe: Recipe, winners: Winners): Recipe {
  const { kernel, forms, headroom, threads } = recipe;
  if (sizeOfModulus(present(forms[0])) < LEAST_TIMED_N) return recipe;
  const plans = kernel.native.rivals(kernel.name, true, forms, headroom, threads);
  const { b = 2, c } = present(forms[0]);
  const family = b === 2 ? (c === 1 ? '' : ', cyclic') : ', in another base';
  const contest = `${kernel.name} on ${threads}${family}: ${plans.join(', ')}`;
  const known = winners.get(contest);
  if (known !== undefined && plans.includes(known)) return { ...recipe, plan: known };
  const deadline = performance.now() + MOST_MS;
  const plan = quickest(
    plans,
    (name) => openRunner(recipe, name),
    () => performance.now() > deadline,
  );
  winners.set(contest, plan);
  return { ...recipe, plan };
}
