import { formatRange, removeCell } from '@prothgrid/shared/regions';
import { sha256 } from '../checkpoints/format.js';
import type { Storage } from '../checkpoints/storage.js';
import type { CheckpointOptions, Factors, FactorsRequest, Refusal, SieveRequest } from '../pool/api.js';
import type { Call } from '../threads/call.js';
import { savedShareOfPrimes, sieveInPieces } from './pieces.js';

const FACTORS_IN_A_TASK = 50_000;

function digestOf({ region, from, to, survivors }: SieveRequest): string {
  return sha256(`${formatRange(region)} ${from} ${to} ${sha256(survivors)}`);
}

/** The share of an interval that its checkpoint holds; undefined if it has none. */
export function savedSieveFraction(
  storage: Storage,
  request: SieveRequest & { checkpoint: CheckpointOptions },
): Promise<number | undefined> {
  return savedShareOfPrimes(storage, request, digestOf(request));
}

export function sieveInterval(call: Call, request: SieveRequest): Promise<Factors> {
  return sieveInPieces(call, request, digestOf(request), (piece, removed) => {
    const survivors = new Uint8Array(request.survivors);
    for (const cell of removed) removeCell(survivors, cell);
    return call.run('sievePiece', { region: request.region, survivors, ...piece });
  });
}

export async function checkFactors(call: Call, request: FactorsRequest): Promise<{ valid: true } | Refusal> {
  const { cells, primes } = request.factors;
  if (cells.length !== primes.length)
    return { valid: false, reason: 'the counts of cells and factors differ' };
  const starts = Array.from(
    { length: Math.ceil(cells.length / FACTORS_IN_A_TASK) },
    (_, at) => at * FACTORS_IN_A_TASK,
  );
  let reason: string | undefined;
  call.expect(starts.length);
  await call.spread(
    starts,
    () => 1,
    async (start) => {
      if (reason !== undefined) return;
      const end = start + FACTORS_IN_A_TASK;
      const part = { cells: cells.slice(start, end), primes: primes.slice(start, end) };
      const found = await ('line' in request
        ? call.run('findFalsePairFactor', { line: request.line, factors: part })
        : call.run('findFalseFactor', { region: request.region, factors: part }));
      reason ??= found;
    },
  );
  return reason === undefined ? { valid: true } : { valid: false, reason };
}
