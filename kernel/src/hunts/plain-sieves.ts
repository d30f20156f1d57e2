// The hunts' sieves on BigInt, for a machine that runs no kernel.
import { present } from '@prothgrid/shared/errors';
import {
  kAt,
  type Line,
  membersOf,
  placeOf,
  stepOf,
  type Survivors,
  survivorsOf,
} from '@prothgrid/shared/hunts';
import { mod, modInverse, modPow } from '@prothgrid/shared/math';
import { formOf, valueOf } from '@prothgrid/shared/numbers';
import { eachPrimeBetween } from '../sieve/fallback/primes.js';
import type { Removals } from './native.js';

/** No member with a larger n is as small as a prime of the sieve. */
const LARGEST_SMALL_N = 62;

/** Visits each cell in which a prime from `from` to `to` is a proper factor of a member, by ascending prime. */
function forEachMultiple(
  line: Line,
  from: bigint,
  to: bigint,
  visit: (cell: number, p: bigint) => void,
): void {
  const step = stepOf(line.hunt);
  const members = membersOf(line.hunt, line.firstK, line.n);
  for (const p of eachPrimeBetween(from, to)) {
    if (step % p === 0n) continue;
    const perStep = present(modInverse(step, p));
    for (const member of members) {
      const root = -BigInt(formOf(member).c) * modPow((p + 1n) / 2n, BigInt(member.n), p);
      let cell = Number(mod((root - line.firstK) * perStep, p));
      if (cell >= line.cells) continue;
      if (member.n <= LARGEST_SMALL_N && valueOf({ ...member, k: kAt(line, cell) }) === p) cell += Number(p);
      for (const stride = Number(p); cell < line.cells; cell += stride) visit(cell, p);
    }
  }
}

export function sieveSlicePlainly(line: Line, depth: bigint): Survivors {
  const marks = new Uint8Array(line.cells);
  forEachMultiple(line, 0n, depth, (cell) => (marks[cell] = 1));
  const cells: number[] = [];
  for (let cell = marks.indexOf(0); cell >= 0; cell = marks.indexOf(0, cell + 1)) cells.push(cell);
  return survivorsOf(cells, line.cells);
}

export function sieveDeepPlainly(line: Line, survivors: Survivors, from: bigint, to: bigint): Removals {
  const factors = new Map<number, bigint>();
  forEachMultiple(line, from, to, (cell, p) => {
    const place = placeOf(survivors, cell);
    if (place !== undefined && !factors.has(place)) factors.set(place, p);
  });
  const places = Uint32Array.from(factors.keys()).toSorted();
  return { places, factors: BigUint64Array.from(Array.from(places, (place) => present(factors.get(place)))) };
}
