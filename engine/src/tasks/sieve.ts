import { measureSquaring } from '@prothgrid/kernel/arithmetic';
import {
  confirmedSurvivors,
  measureSieve,
  sieveRegion,
  smallFactor,
  type SmallSieve,
  smallSieve,
} from '@prothgrid/kernel/sieve';
import { present } from '@prothgrid/shared/errors';
import {
  type Candidate,
  candidateOf,
  formatCandidate,
  formOf,
  hasProthForm,
  isProperFactor,
} from '@prothgrid/shared/numbers';
import { modulusOfCandidate, HardwareError } from '@prothgrid/shared/proth';
import {
  type Bitmap,
  cellReader,
  countCandidates,
  type Region,
  SMALL_SIEVE_LIMIT,
} from '@prothgrid/shared/regions';
import { thinnedSurvivors } from '@prothgrid/shared/sieving';
import type { Factors, Prepared, SmallFactor, SurvivorsRequest } from '../pool/api.js';
import type { Context } from './context.js';

const MEASURED_NEAR = 2n ** 30n;
const MEASURED_SECONDS = 0.02;

export function sievePiece(piece: { region: Region; survivors: Bitmap; from: bigint; to: bigint }): {
  factors: Factors;
  milliseconds: number;
} {
  const started = performance.now();
  const factors = sieveRegion(piece.region, piece.survivors, piece.from, piece.to);
  return { factors, milliseconds: performance.now() - started };
}

export function prepareRegion(
  { region, members }: { region: Region; members: Bitmap | undefined },
  context: Context,
): Prepared {
  const { arithmetic } = context;
  const survivors = findSurvivors({ region, members, depth: SMALL_SIEVE_LIMIT }, context);
  return {
    survivors,
    primesPerSecond: measureSieve(
      region,
      thinnedSurvivors(survivors, SMALL_SIEVE_LIMIT, MEASURED_NEAR),
      MEASURED_NEAR,
    ),
    squaringMicroseconds: measureSquaring(arithmetic, modulusOfCandidate(middleOf(region)), MEASURED_SECONDS)
      .throughput,
  };
}

export function findSurvivors(
  { region, members, depth }: Pick<SurvivorsRequest, 'region' | 'members' | 'depth'>,
  { warnings }: Context,
): Bitmap {
  return confirmedSurvivors(
    region,
    members,
    () => smallSieve(region, members, { depth }),
    (line) => warnings.push(line),
  );
}

/** A number to time squarings on: the middle one, or where that is even or below 5, one like it. */
function middleOf(region: Region): Candidate {
  const rows = region.nTo - region.nFrom + 1;
  const width = Number(countCandidates(region)) / rows;
  const middle = cellReader(region)(Math.floor(rows / 2) * width + Math.floor(width / 2));
  if (hasProthForm(middle)) return middle;
  const { k, n } = middle;
  const form = formOf(middle);
  const isEven = form.b % 2 === 1 && k % 2n === 1n;
  return candidateOf(isEven ? (k > 1n ? k - 1n : 2n) : k, Math.max(n, 3), form);
}

export function findSmallFactor(candidate: Candidate): SmallFactor | undefined {
  const found = smallFactor(candidate);
  if (found?.kind !== 'prime' || isProperFactor(found.factor, candidate)) return found;
  throw new HardwareError(
    `The small sieve gave a false factor of ${formatCandidate(candidate)}. ${HardwareError.ADVICE}.`,
  );
}

/** Why one of the factors is false, if one is. */
export function findFalseFactor({
  region,
  factors,
}: {
  region: Region;
  factors: Factors;
}): string | undefined {
  const size = countCandidates(region);
  const candidateAt = cellReader(region);
  for (const [index, cell] of factors.cells.entries()) {
    if (cell >= size) return `cell ${cell} lies outside the region`;
    const factor = present(factors.primes[index]);
    const candidate = candidateAt(cell);
    if (!isProperFactor(factor, candidate))
      return `${factor} is not a proper factor of ${formatCandidate(candidate)}`;
  }
  return undefined;
}

export function smallSieveBlock({ region, members }: { region: Region; members: Bitmap }): SmallSieve {
  return smallSieve(region, members);
}
