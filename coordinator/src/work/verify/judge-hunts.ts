import { randomBytes } from 'node:crypto';
import type { CheckRequest, DivisorsRequest, HuntedBlock } from '@prothgrid/engine/pool';
import { present } from '@prothgrid/shared/errors';
import { type Area, blockOf, countBlocks, membersOf } from '@prothgrid/shared/hunts';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { type DivisorsResult, formatChecksum } from '@prothgrid/shared/protocol';
import type { Grid } from '../../core/context.js';
import { sumOf } from '../../core/lists.js';
import type { PassedHunt } from '../../ledger/hunts/settle.js';
import type { ClaimedResult } from '../../ledger/results/claim.js';
import type { PassedTests, Verdict } from '../../ledger/results/settle-tests.js';
import { findSearch } from '../../ledger/rows/search.js';
import { areaOf, WITHOUT_LIST } from '../../ledger/rows/stretch.js';
import { sampleBlocks } from '../../policy/sample.js';
import type { Offence } from '../../policy/strikes.js';

type Options = Pick<CheckRequest, 'signal'>;

const SECRET_BYTES = 32;

/** The verdicts, with certificates, on numbers that this verifier has itself found prime. */
async function certify({ engine }: Grid, primes: readonly Candidate[], options: Options): Promise<Verdict[]> {
  const claims = primes.map((candidate) => ({ candidate, outcome: { kind: 'prime' } as const }));
  const checks = claims.length === 0 ? [] : await engine.check({ claims, ...options });
  return claims.map((claim, at) => {
    const check = present(checks[at]);
    if (!check.valid) throw new Error(`This verifier disagrees with itself: ${check.reason}.`);
    return { ...claim, evidence: check.evidence, certificate: check.certificate, offset: 0 };
  });
}

/** What is wrong with a result on its face. */
function faultOfBlocks(
  area: Area,
  blockCells: number,
  { blocks }: DivisorsResult,
  hits: readonly Candidate[],
): string | undefined {
  const count = countBlocks(area, blockCells);
  if (blocks.length !== count) return `It sent ${blocks.length} checksums for ${count} blocks.`;
  if (blocks.some(([survivors], index) => survivors > blockOf(area, blockCells, index).cells))
    return 'It counted more survivors than a block has k.';
  if (new Set(hits.map(formatCandidate)).size < hits.length) return 'It named a hit twice.';
  const isInside = ({ k, n }: Candidate): boolean =>
    k % 2n === 1n && k >= area.kFrom && k <= area.kTo && n >= area.nFrom && n <= area.nTo;
  return hits.every(isInside) ? undefined : 'It named a hit outside its job.';
}

/** The index of a block that comes out otherwise when it is done again, twice: once might be this machine's fault. */
async function findFalseBlock(
  { engine }: Grid,
  request: DivisorsRequest & { only: readonly number[] },
  { blocks }: DivisorsResult,
  hits: readonly Candidate[],
): Promise<number | undefined> {
  const named = new Set(hits.map(formatCandidate));
  const agrees = (index: number, again: HuntedBlock): boolean => {
    const [survivors, checksum] = present(blocks[index]);
    const { n } = blockOf(request.area, request.blockCells, index);
    return (
      again.survivors === survivors &&
      formatChecksum(again.checksum) === checksum &&
      again.hits.every((k) => named.has(formatCandidate({ k, n })))
    );
  };
  const hunted = request.only.length === 0 ? [] : await engine.huntDivisors(request);
  for (const [at, index] of request.only.entries()) {
    if (agrees(index, present(hunted[at]))) continue;
    const [third] = await engine.huntDivisors({ ...request, only: [index] });
    if (!agrees(index, present(third))) return index;
  }
  return undefined;
}

/** Proves every hit, whoever sent it, and does a secret sample of a stranger's blocks again. */
export async function judgeDivisors(
  grid: Grid,
  result: ClaimedResult,
  body: DivisorsResult,
  options: Options,
): Promise<PassedHunt | Offence> {
  const { db, engine, settings } = grid;
  const row = await db.stretch.findUniqueOrThrow({
    where: { id: present(result.job.stretchId) },
    omit: WITHOUT_LIST,
    include: { search: { select: { bases: true } } },
  });
  const [area, blockCells, { bases }] = [areaOf(row), present(row.blockCells), row.search];
  const hits = body.hits.map(([k, n]) => ({ k: BigInt(k), n }));
  const fault = faultOfBlocks(area, blockCells, body, hits);
  if (fault !== undefined) return { kind: 'falsehood', reason: fault };
  for (const { k, n } of hits) {
    const alone = { kFrom: k, kTo: k, nFrom: n, nTo: n };
    const [block] = await engine.huntDivisors({ area: alone, blockCells: 1, depth: 0n, bases, ...options });
    if (present(block).hits.length === 0)
      return { kind: 'falsehood', reason: `It sent a false hit: ${formatCandidate({ k, n })}.` };
  }
  const secret = settings.sampleSeed ?? randomBytes(SECRET_BYTES);
  const only = result.trusted ? [] : sampleBlocks(area, blockCells, settings.sampleRate, secret);
  const index = await findFalseBlock(
    grid,
    { area, blockCells, depth: row.depth, bases, only, ...options },
    body,
    hits,
  );
  if (index !== undefined) {
    const { firstK, n } = blockOf(area, blockCells, index);
    return {
      kind: 'bluff',
      reason: `Its block from k = ${firstK} at n = ${n} came out otherwise when it was done again.`,
    };
  }
  const survivors = sumOf(body.blocks, ([count]) => count);
  return {
    result,
    verdicts: await certify(grid, hits, options),
    hits,
    survivors,
    ground: result.trusted ? 'trusted' : 'sampled',
  };
}

/** Tests the other member of each pair whose first has proved prime. No stranger has a say in that. */
export async function judgePartners(
  grid: Grid,
  { result, verdicts }: PassedTests,
  options: Options,
): Promise<PassedHunt> {
  const hunt = present((await findSearch(grid.db, present(result.job.searchId))).hunt);
  const primes = verdicts.flatMap(({ candidate, evidence }) =>
    evidence === 'certificate' ? [candidate] : [],
  );
  const partners = primes.map(({ k, n }) => present(membersOf(hunt, k, n)[1]));
  const { outcomes } =
    primes.length === 0
      ? { outcomes: [] }
      : await grid.engine.test({ candidates: partners, proofs: false, ...options });
  const isHit = (_: Candidate, at: number): boolean => present(outcomes[at]).kind === 'prime';
  const proved = await certify(grid, partners.filter(isHit), options);
  return {
    result,
    // A twin's other member is kept with it, by its study. That of a Sophie Germain prime has no such place.
    verdicts: hunt === 'germain' ? [...verdicts, ...proved] : verdicts,
    hits: primes.filter(isHit),
    survivors: result.job.count,
    ground: verdicts.some(({ evidence }) => evidence === 'trusted') ? 'trusted' : 'checked',
  };
}
