import { clockGrain } from '../stopwatch.js';
import type { Recipe } from './native.js';
import { transformFor } from './transforms.js';

const ROUNDS = 5;
/** Each run takes a few tenths of a millisecond, unless LEAST_SQUARINGS take longer. */
const BYTES_PER_RUN = 2 << 20;
const LEAST_SQUARINGS = 6;
/** A clock with longer steps than this, in milliseconds, needs longer runs. */
const FINE_GRAIN = 0.05;
const MOST_STRETCH = 20;

/** Each call squares in place for a moment, and gives the time for one squaring. */
function runner(recipe: Recipe): () => number {
  const { native } = recipe.kernel;
  const { handle, bytes } = transformFor(recipe);
  const x = native.allocate(bytes);
  // The time does not depend on the value.
  native.load(
    handle,
    x,
    recipe.forms.map(() => 3n),
  );
  const stretch = Math.min(MOST_STRETCH, Math.max(1, clockGrain() / FINE_GRAIN));
  const times = Math.max(LEAST_SQUARINGS, Math.round((stretch * BYTES_PER_RUN) / bytes));
  const counts = recipe.forms.map(() => times);
  return () => {
    const reopened = transformFor(recipe).handle;
    const start = performance.now();
    native.squareSampled(reopened, x, x, counts);
    return (performance.now() - start + clockGrain()) / times;
  };
}

/** How many times as long a squaring takes on `a` as on `b`. They take turns, so other work slows both alike. */
export function race(a: Recipe, b: Recipe): number {
  const [runA, runB] = [runner(a), runner(b)];
  let [bestA, bestB] = [Infinity, Infinity];
  for (let round = 0; round < ROUNDS; round++) {
    bestA = Math.min(bestA, runA());
    bestB = Math.min(bestB, runB());
  }
  return bestA / bestB;
}
