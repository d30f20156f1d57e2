import { sieveRegion } from '@prothgrid/kernel/sieve';
import { parseRange } from '@prothgrid/shared/notation';
import { formatCandidate } from '@prothgrid/shared/numbers';
import { cellReader, cellsOf, countCandidates, fullBitmap, removeCell } from '@prothgrid/shared/regions';
import { expect, it } from 'vitest';
import { type Block, blocksOfFile, blocksOfRange } from './blocks.js';
import { SieveRun, type SieveRunOptions } from './run.js';

const OPTIONS = { from: 2n, to: 1_000_000n, threads: 2, algebraic: false };

function namesOf(blocks: readonly Block[]): string[] {
  return blocks.flatMap(({ region, members }) =>
    [...cellsOf(members)].map(cellReader(region)).map(formatCandidate),
  );
}

function sievedAtOnce(region: Block['region'], to: bigint): string[] {
  const members = fullBitmap(Number(countCandidates(region)));
  for (const cell of sieveRegion(region, members, 2n, to).cells) removeCell(members, cell);
  return namesOf([{ region, members }]);
}

async function finished(blocks: readonly Block[], options: Partial<SieveRunOptions>): Promise<SieveRun> {
  const run = new SieveRun(blocks, { ...OPTIONS, ...options });
  await run.run();
  return run;
}

it.each([
  [{ k: '3..41,1001', n: '1..300' }, 1000],
  [{ k: '3..999,2001..2099', n: '20..22' }, 101],
  [{ cullen: true, n: '1..2000' }, 333],
  [{ k: '1..400', n: '20..22', b: 9, c: -1 }, 101],
])('leaves the same survivors of %j in blocks of %i cells', async (flags, cells) => {
  const range = parseRange(flags);
  const blocks = blocksOfRange(range, cells);
  let factors = 0;
  const run = await finished(blocks, {
    onFactors: (found) => Promise.resolve(void (factors += found.factors.cells.length)),
  });
  const expected = sievedAtOnce(range, OPTIONS.to);
  expect(blocks.length).toBeGreaterThan(3);
  expect(namesOf(blocks)).toEqual(expected);
  expect([run.survivors, run.candidates - factors]).toEqual([expected.length, expected.length]);
});

it('takes the small primes over a large block in pieces that start within a byte', async () => {
  const range = parseRange({ k: '3..2007', n: '1..8400' });
  const blocks = blocksOfRange(range);
  await finished(blocks, { from: 1000n, to: 1100n });
  const members = fullBitmap(Number(countCandidates(range)));
  for (const cell of sieveRegion(range, members, 1000n, 1100n).cells) removeCell(members, cell);
  expect(Buffer.compare(blocks[0]!.members, members)).toBe(0);
});

it('has reached the depth that it states, wherever it is interrupted', async () => {
  const range = parseRange({ k: '3..99', n: '1000..1500' });
  for (const calls of [1, 12, 20]) {
    const blocks = blocksOfRange(range, 5000);
    const controller = new AbortController();
    let left = calls;
    const { reached, isComplete } = await finished(blocks, {
      to: 10n ** 12n,
      signal: controller.signal,
      onFactors: () => Promise.resolve(--left === 0 ? controller.abort() : undefined),
    });
    const allowed = new Set(sievedAtOnce(range, reached));
    expect([isComplete, namesOf(blocks).every((name) => allowed.has(name))]).toEqual([false, true]);
    await finished(blocks, { from: reached + 1n, to: 10n * reached });
    expect(namesOf(blocks)).toEqual(sievedAtOnce(range, 10n * reached));
  }
});

it('joins the regions of a file that lie together, and no others', () => {
  const partsOf = (...ranges: { k: string; n: string; b?: number }[]): Block[] =>
    ranges.flatMap((flags) => blocksOfRange(parseRange(flags)));
  const near = partsOf({ k: '3..9,21', n: '5..50' }, { k: '11,31', n: '1..40' });
  expect(blocksOfFile(near)).toHaveLength(1);
  expect(namesOf(blocksOfFile(near)).sort()).toEqual(namesOf(near).sort());
  const inBase = partsOf({ k: '1..20', n: '5..50', b: 16 }, { k: '21..40', n: '1..40', b: 16 });
  expect(blocksOfFile(inBase).map((block) => namesOf([block]).sort())).toEqual([namesOf(inBase).sort()]);
  expect(blocksOfFile(partsOf({ k: '3', n: '1..50' }, { k: '5', n: '9000..9050' }))).toHaveLength(2);
});
