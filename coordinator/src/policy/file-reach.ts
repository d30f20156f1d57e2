import { present } from '@prothgrid/shared/errors';
import { formOf } from '@prothgrid/shared/numbers';
import {
  intersectKs,
  type KSet,
  kSetOf,
  kSetOfValues,
  type Range,
  subtractKs,
} from '@prothgrid/shared/regions';

/** A sieve leaves a k nothing by chance only if it leaves the others few. With this many each, it was never sieved. */
const TELLING_COUNT = 16;

/** What a sieve file lists within a range, by the range's own k and n. */
export interface Listed {
  readonly count: number;
  /** None for Cullen numbers. */
  readonly ks: ReadonlySet<bigint>;
  /** The n that occur, or the Cullen indices. */
  readonly ns: ReadonlySet<number>;
}

function spansOf({ count, ns }: Listed): { nFrom: number; nTo: number }[] {
  const sorted = [...ns].toSorted((a, b) => a - b);
  if (count < TELLING_COUNT * ns.size) return [{ nFrom: present(sorted[0]), nTo: present(sorted.at(-1)) }];
  const spans: { nFrom: number; nTo: number }[] = [];
  for (const n of sorted) {
    const last = spans.at(-1);
    if (last?.nTo === n - 1) last.nTo = n;
    else spans.push({ nFrom: n, nTo: n });
  }
  return spans;
}

function ksOf({ count, ks }: Listed, b: number): KSet {
  const listed = kSetOfValues(ks, b);
  return count < TELLING_COUNT * ks.size
    ? kSetOf([{ from: present(listed[0]).from, to: present(listed.at(-1)).to }], b)
    : listed;
}

/**
 * Parts a range into what a sieve file speaks for, and the rest. A file does not state its range, so it is believed
 * only between the least and the greatest of what it lists, and not for a k or an n that it lacks where it has many
 * rows for each of the others. To err this way costs tests; the other way could cost a prime.
 */
export function reachOfFile(range: Range, listed: Listed): { within: Range[]; beyond: Range[] } {
  const reached =
    range.family === 'cullen'
      ? range
      : { ...range, ks: intersectKs(range.ks, ksOf(listed, formOf(range).b)) };
  const spans = spansOf(listed);
  const gaps = [...spans, { nFrom: range.nTo + 1 }].map(({ nFrom }, index) => ({
    nFrom: (spans[index - 1]?.nTo ?? range.nFrom - 1) + 1,
    nTo: nFrom - 1,
  }));
  const beyond: Range[] = gaps
    .filter(({ nFrom, nTo }) => nFrom <= nTo)
    .map((gap) => ({ ...reached, ...gap }));
  if (range.family === 'proth' && reached.family === 'proth') {
    const ks = subtractKs(range.ks, reached.ks);
    if (ks.length > 0) beyond.push({ ...range, ks });
  }
  return { within: spans.map((span) => ({ ...reached, ...span })), beyond };
}
