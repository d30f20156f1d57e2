import type { Overview } from '@prothgrid/shared/api';
import type { Grid } from '../../core/context.js';
import { readOverview } from '../../views/overview.js';

/** It is kept for this many times as long as it took to read, within these bounds. */
const FRESH_FACTOR = 25;
const LEAST_FRESH_MS = 500;
const MOST_FRESH_MS = 5000;

/** The public overview, read once for all who ask at about the same time. */
export class SharedOverview {
  readonly #readings = new Map<
    'all' | undefined,
    { readonly overview: Promise<Overview>; freshUntil: number }
  >();

  constructor(private readonly grid: Grid) {}

  read(form?: 'all'): Promise<Overview> {
    const kept = this.#readings.get(form);
    if (kept !== undefined && performance.now() < kept.freshUntil) return kept.overview;
    const start = performance.now();
    const overview = readOverview(this.grid, 'public', form).finally(() => {
      const now = performance.now();
      reading.freshUntil =
        now + Math.min(MOST_FRESH_MS, Math.max(LEAST_FRESH_MS, FRESH_FACTOR * (now - start)));
    });
    const reading = { overview, freshUntil: Infinity };
    this.#readings.set(form, reading);
    return overview;
  }

  /** After a write, so that whoever made it sees it. */
  forget(): void {
    this.#readings.clear();
  }
}
