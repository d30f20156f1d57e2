/** The odd k from `from` to `to`; both are odd. */
export interface KRun {
  readonly from: bigint;
  readonly to: bigint;
}

/** A set of odd k, as ascending runs that neither overlap nor touch. */
export type KSet = readonly KRun[];

/** The set of all odd k in the given intervals, which may overlap and have even ends. */
export function kSetOf(intervals: Iterable<KRun>): KSet {
  const sorted = [...intervals]
    .map(({ from, to }) => ({ from: from | 1n, to: (to - 1n) | 1n }))
    .filter(({ from, to }) => from <= to)
    .toSorted((a, b) => (a.from < b.from ? -1 : Number(a.from > b.from)));
  const runs: { from: bigint; to: bigint }[] = [];
  for (const run of sorted) {
    const last = runs.at(-1);
    if (last === undefined || run.from > last.to + 2n) runs.push(run);
    else if (run.to > last.to) last.to = run.to;
  }
  return runs;
}

export function kSetOfValues(values: Iterable<bigint>): KSet {
  return kSetOf([...values].map((k) => ({ from: k, to: k })));
}

export function countKs(ks: KSet): bigint {
  return ks.reduce((count, { from, to }) => count + (to - from) / 2n + 1n, 0n);
}

/** The position of k in the set, or undefined if it is not a member. */
export function indexOfK(ks: KSet, k: bigint): bigint | undefined {
  let before = 0n;
  for (const { from, to } of ks) {
    if (k <= to) return k >= from && (k & 1n) === 1n ? before + (k - from) / 2n : undefined;
    before += (to - from) / 2n + 1n;
  }
  return undefined;
}

/** Up to `count` members, from position `start` on. */
export function sliceKs(ks: KSet, start: bigint, count: bigint): KSet {
  const runs: KRun[] = [];
  let before = 0n;
  for (const { from, to } of ks) {
    const low = from + 2n * (start - before);
    runs.push({ from: low > from ? low : from, to: low + 2n * count - 2n < to ? low + 2n * count - 2n : to });
    before += (to - from) / 2n + 1n;
  }
  return runs.filter(({ from, to }) => from <= to);
}

/** The members of `ks` that are not in `removed`. */
export function subtractKs(ks: KSet, removed: KSet): KSet {
  const runs: KRun[] = [];
  let next = 0;
  for (const run of ks) {
    let from = run.from;
    for (let gap = removed[next]; gap !== undefined && gap.from <= run.to; gap = removed[++next]) {
      if (gap.from > from) runs.push({ from, to: gap.from - 2n });
      if (gap.to >= from) from = gap.to + 2n;
      if (gap.to > run.to) break;
    }
    if (from <= run.to) runs.push({ from, to: run.to });
  }
  return runs;
}

export function intersectKs(a: KSet, b: KSet): KSet {
  return subtractKs(a, subtractKs(a, b));
}

/** Every member, in order. The set must be small enough to list. */
export function listKs(ks: KSet): BigUint64Array {
  const values = new BigUint64Array(Number(countKs(ks)));
  let next = 0;
  for (const { from, to } of ks) for (let k = from; k <= to; k += 2n) values[next++] = k;
  return values;
}

/** As `--k` takes it: `3,5,27..99`. */
export function formatKs(ks: KSet): string {
  return ks.map(({ from, to }) => (from === to ? `${from}` : `${from}..${to}`)).join(',');
}

/** The inverse of `formatKs`, for text that the program itself wrote or a schema has checked. */
export function readKs(text: string): KSet {
  if (text === '') return [];
  return kSetOf(
    text.split(',').map((run) => {
      const [from = '', to = from] = run.split('..');
      return { from: BigInt(from), to: BigInt(to) };
    }),
  );
}
