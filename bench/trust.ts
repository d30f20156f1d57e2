/**
 * What trust costs, as ratios of processor time within one run, on one thread.
 *
 *     npx tsx bench/trust.ts [overhead] [proving] [checking] [range]
 */
import { cpus } from 'node:os';
import { Readable } from 'node:stream';
import { Engine } from '@prothgrid/engine/pool';
import {
  type Evidence,
  verifyRangeCertificate,
  writeRangeCertificate,
} from '@prothgrid/engine/range-certificate';
import { laneCount, loadArithmetic } from '@prothgrid/kernel/arithmetic';
import { present } from '@prothgrid/shared/errors';
import { leastNonResidue } from '@prothgrid/shared/methods';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { checkProofs, decodeProof, encodeProof, LEAST_TAIL, proofDepth } from '@prothgrid/shared/proofs';
import { modulusOfCandidate, planRun, ProthRun, type Trial } from '@prothgrid/shared/proth';
import { cellReader, cellsOf, formatRange, type Range, removeCell } from '@prothgrid/shared/regions';
import { modulusOf } from '@prothgrid/shared/ring';
import { chooseDepth } from '@prothgrid/shared/sieving';

const arithmetic = loadArithmetic();

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

async function time(work: () => unknown): Promise<number> {
  const started = cpuSeconds();
  await work();
  return cpuSeconds() - started;
}

/** The best time of each, taken in turns so that a slow spell falls on all alike. */
async function best(rounds: number, ...works: (() => unknown)[]): Promise<number[]> {
  const times = works.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [index, work] of works.entries())
      times[index] = Math.min(present(times[index]), await time(work));
  }
  return times;
}

function report(what: string, share: number, target = ''): void {
  console.log(`${what}: ${(100 * share).toFixed(2)}%${target && ` (target: ${target})`}`);
}

/** Survivors of one k from n on, as a grid would batch them. */
function trialsFrom(k: bigint, n: number, count = laneCount(arithmetic, { k, n, c: 1 })): Trial[] {
  const trials: Trial[] = [];
  for (let candidate = { k, n }; trials.length < count; candidate = { k, n: candidate.n + 1 }) {
    const search = leastNonResidue(candidate);
    if (search.kind === 'base' && (candidate.n - n) % 17 === 0) trials.push({ candidate, base: search.base });
  }
  return trials;
}

function ringFor(trials: readonly Trial[]): ReturnType<typeof arithmetic.lanes> {
  return arithmetic.lanes(trials.map(({ candidate }) => modulusOfCandidate(candidate)));
}

/** The squarings of a test, or so many of them, and nothing else. */
function bareTest(trials: readonly Trial[], squarings = (n: number): number => n - 1): void {
  const ring = ringFor(trials);
  const bases = ring.load(trials.map(({ base }) => BigInt(base)));
  const start = ring.power(
    bases,
    trials.map(({ candidate }) => candidate.k),
  );
  ring.store(
    ring.square(
      start,
      trials.map(({ candidate }) => squarings(candidate.n)),
    ),
  );
}

/** All that the engine adds to bare squarings, where tests are shortest: checks, threads and messages. */
async function overhead(): Promise<void> {
  const engine = new Engine({ threads: 1 });
  for (const [n, count] of [
    [2000, 2000],
    [20_000, 32],
  ] as const) {
    const trials = Array.from({ length: count / 8 }, (_, index) =>
      trialsFrom(BigInt(1201 + 2 * (index % 50)), n, 8),
    ).flat();
    const candidates = trials.map(({ candidate }) => candidate);
    const groups = arithmetic
      .group(candidates.map(modulusOfCandidate))
      .map((group) => group.map((index) => present(trials[index])));
    const [bare = 0, whole = 0] = await best(
      3,
      () => groups.forEach((group) => bareTest(group)),
      () => engine.test({ candidates, proofs: false }),
    );
    report(`The engine, with Gerbicz's check, adds to bare squarings at n = ${n}`, whole / bare - 1);
  }
  await engine.close();
}

/** The bare test runs in parts between the steps of the checked one, so that both meet the same machine. */
async function provingShare(): Promise<number> {
  const PIECES = 64;
  const warmUp = trialsFrom(3n, 10_000);
  new ProthRun(ringFor(warmUp), planRun(warmUp, { residues: Infinity })).finish();
  const trials = trialsFrom(3n, 100_000);
  const bareRing = ringFor(trials);
  const count = Math.round(Math.max(...trials.map(({ candidate }) => candidate.n)) / PIECES);
  let x = bareRing.load(trials.map(({ base }) => BigInt(base)));
  let [parts, bare] = [0, 0];
  const tick = (): void => {
    if (parts + 0.5 > run.fraction * PIECES) return;
    const started = cpuSeconds();
    x = bareRing.square(x, count);
    bare += cpuSeconds() - started;
    parts++;
  };
  const run: ProthRun = new ProthRun(ringFor(trials), planRun(trials, { residues: Infinity }), { tick });
  const proved = (await time(() => run.finish())) - bare;
  return proved / bare - 1;
}

async function proving(): Promise<void> {
  const shares = [await provingShare(), await provingShare(), await provingShare()];
  report("Gerbicz's check and the proof add at n = 100,000", Math.min(...shares), 'at most 5%');
}

/**
 * The checker does the same work whatever a proof's values are, and a test's squarings all cost alike. So
 * this times a well-formed proof of arbitrary values against a fiftieth of the test's squarings.
 */
async function checking(): Promise<void> {
  const trials = trialsFrom(1201n, 1_000_000, 1);
  const { candidate, base } = present(trials[0]);
  const depth = proofDepth(candidate.n);
  const dense = (divisor: number): bigint =>
    modulusOf(modulusOfCandidate(candidate)) / BigInt(1_000_003 + 2 * divisor);
  const middles = Array.from({ length: depth }, (_, level) => dense(level + 1));
  const segment = Math.floor((candidate.n - 1 - LEAST_TAIL) / 2 ** depth);
  const bytes = encodeProof({ candidate, base, segment, result: dense(0), middles });
  const check = (): void => {
    const proof = decodeProof(bytes, candidate);
    if (typeof proof === 'string') throw new Error(proof);
    checkProofs(ringFor(trials), [proof]);
  };
  const [part = 0, checked = 0] = await best(2, () => bareTest(trials, (n) => n / 50), check);
  report('Checking a proof, of the test, at n = 1,000,000', checked / (50 * part), 'at most 2%');
}

/** A search as a grid does it, but for the database: the small sieve, the deep sieve, and tests with proofs. */
async function search(region: Range, engine: Engine): Promise<Map<string, Evidence>> {
  const evidence = new Map<string, Evidence>();
  const candidateAt = cellReader(region);
  const { survivors, primesPerSecond, squaringMicroseconds } = await engine.prepare({ region });
  const from = 2n ** 20n;
  const testSeconds = (squaringMicroseconds * region.nTo) / 1e6;
  const to = chooseDepth({
    survivors: [...cellsOf(survivors)].length,
    depth: from,
    primesPerSecond,
    testSeconds,
  });
  const { cells, primes } = await engine.sieve({ region, survivors, from, to });
  cells.forEach((cell, index) => {
    removeCell(survivors, cell);
    evidence.set(formatCandidate(candidateAt(cell)), { kind: 'factor', factor: present(primes[index]) });
  });
  const candidates = [...cellsOf(survivors)].map(candidateAt);
  const { outcomes, proofs } = await engine.test({ candidates, proofs: true });
  candidates.forEach((candidate, index) => {
    const proof = proofs[index];
    const kind = outcomes[index]?.kind === 'prime' ? 'prime' : 'recompute';
    evidence.set(formatCandidate(candidate), proof === undefined ? { kind } : { kind: 'proof', proof });
  });
  return evidence;
}

/** N_TO shortens the range, whose search takes some minutes. */
async function range(): Promise<void> {
  const region: Range = {
    family: 'proth',
    ks: [{ from: 3n, to: 9n }],
    nFrom: 50_000,
    nTo: Number(process.env['N_TO'] ?? 60_000),
  };
  const engine = new Engine({ threads: 1 });
  let evidence = new Map<string, Evidence>();
  const searched = await time(async () => (evidence = await search(region, engine)));
  const evidenceFor = async (candidates: Candidate[]): Promise<Evidence[]> =>
    candidates.map((candidate) => present(evidence.get(formatCandidate(candidate))));
  const chunks: Uint8Array[] = [];
  for await (const chunk of writeRangeCertificate({ ranges: [region], evidenceFor }, engine))
    chunks.push(chunk);
  const verified = await time(async () => {
    const result = await verifyRangeCertificate(Readable.from(chunks), engine);
    if (!result.valid) throw new Error(result.reason);
  });
  await engine.close();
  report(
    `Verifying ${formatRange(region)}, of its search (${searched.toFixed(1)} s)`,
    verified / searched,
    'at most 20%',
  );
}

const PARTS: Readonly<Record<string, () => Promise<void>>> = { overhead, proving, checking, range };

console.log(`${cpus()[0]?.model}, kernel ${arithmetic.name}`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  await present(PARTS[name], `part among ${Object.keys(PARTS).join(', ')}`)();
}
