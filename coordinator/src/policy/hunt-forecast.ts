/** What a part of a hunt that has not begun will take, and find. */
import { proofCost } from '@prothgrid/engine/pool';
import { type Area, type Hunt, membersOf, widthOfArea } from '@prothgrid/shared/hunts';
import { expectedProofBytes, takesProof } from '@prothgrid/shared/proofs';
import { costOfBlock, expectedHits, PAIR_SIEVE_RATE, sliceSeconds, survivingShare } from './hunt-cost.js';
import { blockCellsFor, cutList, ownDepthOfList, pairTestSeconds, targetOfList } from './hunt-plan.js';
import { sieveSeconds } from './sieve-cost.js';

/** Rows that stand for all of an area's. */
const SAMPLED_ROWS = 32;

export interface HuntSubject {
  readonly hunt: Hunt;
  readonly bases: readonly number[];
  readonly sieveTo: bigint | null;
  /** Of the part of the grid that works for it. */
  readonly speed: number;
}

const FIGURES = [
  'tests',
  'testSeconds',
  'sieveSeconds',
  'ownSieveSeconds',
  'checkSeconds',
  'proofBytes',
  'facts',
  'hits',
] as const;

/** `checkSeconds` is what checking all the tests would take. `depth` is that of its first part. */
export type HuntForecast = Readonly<Record<(typeof FIGURES)[number], number>> & { readonly depth: bigint };

function ofDivisors({ bases }: HuntSubject, row: Area): HuntForecast {
  const cells = blockCellsFor(row, row.nFrom, bases.length, 0);
  const block = costOfBlock(row, row.nFrom, cells, bases.length);
  const blocks = widthOfArea(row) / cells;
  return {
    depth: block.depth,
    tests: blocks * block.survivors,
    testSeconds: blocks * (block.seconds - block.sieveSeconds),
    sieveSeconds: blocks * block.sieveSeconds,
    ownSieveSeconds: 0,
    checkSeconds: blocks * block.seconds,
    proofBytes: 0,
    facts: 0,
    hits: expectedHits('divisors', row, bases.length),
  };
}

function ofPairs({ hunt, sieveTo, speed }: HuntSubject, row: Area): HuntForecast {
  const list = cutList(row).head;
  const lists = widthOfArea(row) / widthOfArea(list);
  const depth = targetOfList(hunt, list, { sieveTo }, speed);
  const tests = widthOfArea(row) * survivingShare(hunt, depth);
  const own = ownDepthOfList(hunt, list, depth);
  const ownSieveSeconds = lists * sliceSeconds(widthOfArea(list), own);
  const [first] = membersOf(hunt, row.kTo, row.nFrom);
  const each = pairTestSeconds(hunt, row);
  return {
    depth,
    tests,
    testSeconds: tests * each,
    sieveSeconds: ownSieveSeconds + lists * sieveSeconds(own, depth, PAIR_SIEVE_RATE),
    ownSieveSeconds,
    checkSeconds: tests * (takesProof(first) ? proofCost(first) / 1e6 : each),
    proofBytes: tests * expectedProofBytes(first),
    facts: takesProof(first) ? tests : 0,
    hits: expectedHits(hunt, row, 0),
  };
}

export function sumOfForecasts(
  parts: readonly (readonly [forecast: HuntForecast, weight: number])[],
): HuntForecast {
  const sums = FIGURES.map((name) => [
    name,
    parts.reduce((sum, [part, weight]) => sum + weight * part[name], 0),
  ]);
  return { ...(Object.fromEntries(sums) as Omit<HuntForecast, 'depth'>), depth: parts[0]?.[0].depth ?? 0n };
}

export function forecastHunt(subject: HuntSubject, area: Area): HuntForecast {
  const rows = area.nTo - area.nFrom + 1;
  const samples = Math.min(rows, SAMPLED_ROWS);
  return sumOfForecasts(
    Array.from({ length: samples }, (_, at) => {
      const n = area.nFrom + Math.floor(((at + 0.5) * rows) / samples);
      const row = { ...area, nFrom: n, nTo: n };
      return [(subject.hunt === 'divisors' ? ofDivisors : ofPairs)(subject, row), rows / samples];
    }),
  );
}
