// Cuts a batch into groups for the lanes, by a model of cost. Pure.
import { present } from '@prothgrid/shared/errors';
import type { TransformPlan } from './native.js';

export interface Member {
  /** Its place in the batch. */
  readonly index: number;
  /** Its bits. */
  readonly n: number;
  /** Only members of one family can share a transform. */
  readonly family?: number;
  /** The lane transform that it would take alone. */
  readonly plan: TransformPlan;
  /** The cost of testing it alone, as a share of running all the lanes for it. */
  readonly loneShare: number;
}

/** Any wider, and the smallest member's words would be too narrow to carry. */
const WIDEST_SPREAD = 2;

/**
 * The cheapest cut into groups of at most `lanes`. A group runs its longest transform for its largest n,
 * so the members are put in that order, and the best places to cut are found by dynamic programming.
 */
export function cutIntoGroups(members: readonly Member[], lanes: number): number[][] {
  const sorted = members.toSorted(
    (a, b) =>
      (a.family ?? 0) - (b.family ?? 0) ||
      Number(a.plan.padded) - Number(b.plan.padded) ||
      a.plan.length - b.plan.length ||
      a.n - b.n,
  );
  const best = [{ cost: 0, start: 0 }];
  for (const [position, last] of sorted.entries()) {
    let choice = { cost: Infinity, start: position };
    let [least, most] = [last.n, last.n];
    for (let start = position; start >= 0 && start > position - lanes; start--) {
      const first = present(sorted[start]);
      [least, most] = [Math.min(least, first.n), Math.max(most, first.n)];
      if (
        first.family !== last.family ||
        first.plan.padded !== last.plan.padded ||
        most > WIDEST_SPREAD * least
      )
        break;
      const cost =
        present(best[start]).cost + last.plan.cost * most * (start === position ? last.loneShare : 1);
      if (cost <= choice.cost) choice = { cost, start };
    }
    best.push(choice);
  }
  const groups: number[][] = [];
  for (let end = sorted.length; end > 0;) {
    const { start } = present(best[end]);
    groups.push(sorted.slice(start, end).map(({ index }) => index));
    end = start;
  }
  return groups.toReversed();
}
