/** The k from `from` to `to` that the base does not divide. Both ends are such k. */
export interface KRun {
  readonly from: bigint;
  readonly to: bigint;
  /** Absent: 2, and so the odd k. */
  readonly base?: bigint;
}

/** A set of k, as ascending runs in one base that neither overlap nor touch. */
export type KSet = readonly KRun[];

/** How many k up to this one the base does not divide. */
function rankOf(k: bigint, base: bigint): bigint {
  return k - k / base;
}

/** The inverse of `rankOf`. */
function kOfRank(rank: bigint, base: bigint): bigint {
  return rank + (rank - 1n) / (base - 1n);
}

function runOf(from: bigint, to: bigint, base = 2n): KRun {
  return base === 2n ? { from, to } : { from, to, base };
}

export function lengthOfRun({ from, to, base = 2n }: KRun): bigint {
  return rankOf(to, base) - rankOf(from, base) + 1n;
}

/** The k that stands this many places after the run's first. It may lie outside the run. */
export function kOfRun({ from, base = 2n }: KRun, place: bigint): bigint {
  return base === 2n ? from + 2n * place : kOfRank(rankOf(from, base) + place, base);
}

/** The inverse of `kOfRun`, for a member. */
export function placeInRun({ from, to, base = 2n }: KRun, k: bigint): bigint | undefined {
  return k < from || k > to || k % base === 0n ? undefined : rankOf(k, base) - rankOf(from, base);
}

function kAfter(k: bigint, base = 2n): bigint {
  return (k + 1n) % base === 0n ? k + 2n : k + 1n;
}

function kBefore(k: bigint, base = 2n): bigint {
  return (k - 1n) % base === 0n ? k - 2n : k - 1n;
}

/** The set of all k in the given intervals that b does not divide. They may overlap, and have any ends. */
export function kSetOf(intervals: Iterable<KRun>, b = 2): KSet {
  const base = BigInt(b);
  const sorted = [...intervals]
    .map(({ from, to }) => ({ from: kAfter(from - 1n, base), to: kBefore(to + 1n, base) }))
    .filter(({ from, to }) => from <= to)
    .toSorted((one, other) => (one.from < other.from ? -1 : Number(one.from > other.from)));
  const runs: { from: bigint; to: bigint }[] = [];
  for (const run of sorted) {
    const last = runs.at(-1);
    if (last === undefined || run.from > kAfter(last.to, base)) runs.push(run);
    else if (run.to > last.to) last.to = run.to;
  }
  return runs.map(({ from, to }) => runOf(from, to, base));
}

export function kSetOfValues(values: Iterable<bigint>, b = 2): KSet {
  return kSetOf(
    [...values].map((k) => ({ from: k, to: k })),
    b,
  );
}

/** The members of either set. Both are in one base. */
export function uniteKs(a: KSet, b: KSet): KSet {
  const runs = [...a, ...b];
  return kSetOf(runs, Number(runs[0]?.base ?? 2n));
}

export function countKs(ks: KSet): bigint {
  return ks.reduce((count, run) => count + lengthOfRun(run), 0n);
}

/** The position of k in the set, or undefined if it is not a member. */
export function indexOfK(ks: KSet, k: bigint): bigint | undefined {
  let before = 0n;
  for (const run of ks) {
    if (k <= run.to) {
      const place = placeInRun(run, k);
      return place === undefined ? undefined : before + place;
    }
    before += lengthOfRun(run);
  }
  return undefined;
}

/** Up to `count` members, from position `start` on. */
export function sliceKs(ks: KSet, start: bigint, count: bigint): KSet {
  const runs: KRun[] = [];
  let before = 0n;
  for (const run of ks) {
    const length = lengthOfRun(run);
    const first = start > before ? start - before : 0n;
    const end = start + count - before < length ? start + count - before : length;
    if (first < end) runs.push(runOf(kOfRun(run, first), kOfRun(run, end - 1n), run.base));
    before += length;
  }
  return runs;
}

/** The members of `ks` that are not in `removed`. Both are in one base. */
export function subtractKs(ks: KSet, removed: KSet): KSet {
  const runs: KRun[] = [];
  let next = 0;
  for (const { base, ...run } of ks) {
    let from = run.from;
    for (let gap = removed[next]; gap !== undefined && gap.from <= run.to; gap = removed[++next]) {
      if (gap.from > from) runs.push(runOf(from, kBefore(gap.from, base), base));
      if (gap.to >= from) from = kAfter(gap.to, base);
      if (gap.to > run.to) break;
    }
    if (from <= run.to) runs.push(runOf(from, run.to, base));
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
  for (const { from, to, base } of ks) for (let k = from; k <= to; k = kAfter(k, base)) values[next++] = k;
  return values;
}

/** As `--k` takes it: `3,5,27..99`. */
export function formatKs(ks: KSet): string {
  return ks.map(({ from, to }) => (from === to ? `${from}` : `${from}..${to}`)).join(',');
}

/** The inverse of `formatKs`, for text that the program itself wrote or a schema has checked. */
export function readKs(text: string, b = 2): KSet {
  if (text === '') return [];
  const runs = text.split(',').map((run) => {
    const [from = '', to = from] = run.split('..');
    return { from: BigInt(from), to: BigInt(to) };
  });
  return kSetOf(runs, b);
}
