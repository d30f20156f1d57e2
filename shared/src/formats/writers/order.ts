import { present } from '../../errors/index.js';
import { formOf } from '../../numbers/index.js';
import { hasCell, kOfRun, lengthOfRun, placeInRun, widthOf } from '../../regions/index.js';
import { everyK, type PackedRegion } from '../packing/pack.js';

/** A candidate as a file spells it, in its region's base: a Cullen number has its index for both k and n. */
export interface Term {
  readonly k: bigint;
  readonly n: number;
}

/** Cuts a line into the stretches over which the same spans lie. Bounds are inclusive. */
function* stretches<Span extends { from: bigint; to: bigint }>(
  spans: readonly Span[],
): Generator<{ from: bigint; to: bigint; over: Span[] }> {
  const waiting = spans.toSorted((a, b) => Number(b.from - a.from));
  let over: Span[] = [];
  for (let from = 0n; waiting.length + over.length > 0;) {
    if (over.length === 0) from = waiting.at(-1)?.from ?? from;
    while (waiting.at(-1)?.from === from) over.push(...waiting.splice(-1));
    const next = waiting.at(-1);
    const ends = [...over.map((span) => span.to), ...(next === undefined ? [] : [next.from - 1n])];
    const to = ends.reduce((least, end) => (end < least ? end : least));
    yield { from, to, over };
    over = over.filter((span) => span.to > to);
    from = to + 1n;
  }
}

/** The members of regions that share no cell, by n and then by k: the order in which to test them. */
export function* termsByN(parts: readonly PackedRegion[]): Generator<Term> {
  const spans = parts.map(({ region, members }) => ({
    from: BigInt(region.nFrom),
    to: BigInt(region.nTo),
    ks:
      region.family === 'cullen'
        ? undefined
        : region.ks.map((run) => ({ run, length: Number(lengthOfRun(run)) })),
    nFrom: region.nFrom,
    width: Number(widthOf(region)),
    members,
  }));
  for (const { from, to, over } of stretches(spans)) {
    const ordered = over.toSorted((a, b) =>
      Number((a.ks?.[0]?.run.from ?? 0n) - (b.ks?.[0]?.run.from ?? 0n)),
    );
    for (let n = Number(from), last = Number(to); n <= last; n++) {
      for (const { ks, nFrom, width, members } of ordered) {
        let cell = (n - nFrom) * width;
        if (ks === undefined && hasCell(members, cell)) yield { k: BigInt(n), n };
        for (const { run, length } of ks ?? []) {
          for (let column = 0; column < length; column++) {
            if (hasCell(members, cell++)) yield { k: kOfRun(run, BigInt(column)), n };
          }
        }
      }
    }
  }
}

/** The members of rectangles that are in one base and share no cell, by k and then by n. */
export function* termsByK(parts: readonly PackedRegion[]): Generator<Term> {
  // The spans are of places among all k, which have no gaps.
  const all = everyK(formOf(parts[0]?.region ?? {}).b);
  const spans = parts.flatMap(({ region, members }) => {
    const width = Number(widthOf(region));
    let columns = 0;
    return (region.family === 'proth' ? region.ks : []).map((run) => {
      const [from, to] = [present(placeInRun(all, run.from)), present(placeInRun(all, run.to))];
      const firstColumn = columns;
      columns += Number(to - from) + 1;
      return { from, to, firstColumn, width, region, members };
    });
  });
  for (const { from, to, over } of stretches(spans)) {
    const ordered = over.toSorted((a, b) => a.region.nFrom - b.region.nFrom);
    for (let place = from; place <= to; place++) {
      const k = kOfRun(all, place);
      for (const { from: first, firstColumn, width, region, members } of ordered) {
        let cell = firstColumn + Number(place - first);
        for (let n = region.nFrom; n <= region.nTo; n++, cell += width)
          if (hasCell(members, cell)) yield { k, n };
      }
    }
  }
}
