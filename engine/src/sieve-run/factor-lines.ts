import { present } from '@prothgrid/shared/errors';
import { type FactorRecord, writeFactors } from '@prothgrid/shared/formats';
import { cellReader } from '@prothgrid/shared/regions';
import type { FoundFactors } from './run.js';

/** The text of a factor file, by ascending prime. */
export function factorLines(found: FoundFactors): AsyncGenerator<string> {
  return writeFactors(recordsOf(found));
}

function* recordsOf({ region, factors: { cells, primes } }: FoundFactors): Generator<FactorRecord> {
  // A counting sort: small primes have millions of cells each.
  const positions = new Map<bigint, number>();
  for (const prime of primes) positions.set(prime, (positions.get(prime) ?? 0) + 1);
  const distinct = BigUint64Array.from(positions.keys()).sort();
  let next = 0;
  for (const prime of distinct) {
    const count = present(positions.get(prime));
    positions.set(prime, next);
    next += count;
  }
  const ordered = new Uint32Array(cells.length);
  primes.forEach((prime, at) => {
    const position = present(positions.get(prime));
    ordered[position] = present(cells[at]);
    positions.set(prime, position + 1);
  });

  const candidateAt = cellReader(region);
  next = 0;
  for (const factor of distinct) {
    for (const cell of ordered.subarray(next, (next = present(positions.get(factor))))) {
      const cullen = region.family === 'cullen' ? region.nFrom + cell : undefined;
      yield { factor, candidate: candidateAt(cell), cullen, form: region.form };
    }
  }
}
