import { present } from '@prothgrid/shared/errors';
import { modInverse } from '@prothgrid/shared/math';
import { formOf, valueOf } from '@prothgrid/shared/numbers';
import {
  type Bitmap,
  cellReader,
  cellsOf,
  Columns,
  countCells,
  hasCell,
  type Region,
  removeCell,
} from '@prothgrid/shared/regions';
import { cullenIndicesDivisibleBy } from '@prothgrid/shared/sieving';
import type { Factors } from '../factors.js';
import { eachPrimeBetween } from './primes.js';
import { bigintResidues, MAX_NUMBER_MODULUS, numberResidues, power, type Residues } from './residues.js';

/** Reports at least every surviving cell that p divides, and none that it does not divide. p is prime to b. */
type Method = <T extends number | bigint>(
  p: bigint,
  residues: Residues<T>,
  hit: (cell: number) => void,
) => void;

/** The sieve in plain TypeScript, for a machine with neither the addon nor WebAssembly. */
export function sieveWithoutAddon(region: Region, survivors: Bitmap, from: bigint, to: bigint): Factors {
  const left = Uint8Array.from(survivors);
  const candidateAt = cellReader(region);
  const method = region.family === 'cullen' ? cullenMethod(region, left) : prothMethod(region);
  const found: { cell: number; p: bigint }[] = [];
  const count = countCells(left);
  const base = BigInt(formOf(region).b);
  for (const p of eachPrimeBetween(from, to)) {
    if (found.length === count) break;
    if (base % p === 0n) continue;
    const hit = (cell: number): void => {
      if (!hasCell(left, cell)) return;
      const candidate = candidateAt(cell);
      if (candidate.n < 64 && valueOf(candidate) === p) return;
      removeCell(left, cell);
      found.push({ cell, p });
    };
    if (p < MAX_NUMBER_MODULUS) method(p, numberResidues(p), hit);
    else method(p, bigintResidues(p), hit);
  }
  found.sort((a, b) => a.cell - b.cell);
  return {
    cells: Uint32Array.from(found, ({ cell }) => cell),
    primes: BigUint64Array.from(found, ({ p }) => p),
  };
}

function cullenMethod(region: Region, left: Bitmap): Method {
  const { nFrom, nTo } = region;
  const form = formOf(region);
  let cells = [...cellsOf(left)];
  let calls = 0;
  return (p, residues, hit) => {
    if (p < cells.length) {
      for (const index of cullenIndicesDivisibleBy(Number(p), nFrom, nTo, form)) hit(index - nFrom);
    } else {
      const [base, wanted] = [residues.of(BigInt(form.b)), residues.of(p - BigInt(form.c))];
      let [previous, baseToN] = [-nFrom, residues.of(1n)];
      for (const cell of cells) {
        baseToN = residues.times(baseToN, power(residues, base, cell - previous));
        previous = cell;
        if (residues.times(baseToN, residues.of(BigInt(nFrom + cell))) === wanted) hit(cell);
      }
    }
    if (++calls % 64 === 0) cells = cells.filter((cell) => hasCell(left, cell));
  };
}

function prothMethod(region: Region & { family: 'proth' }): Method {
  const columns = new Columns(region.ks);
  const [least, greatest] = [columns.kAt(0), columns.kAt(columns.count - 1)];
  const [width, height] = [columns.count, region.nTo - region.nFrom + 1];
  const babySteps = Math.min(height, Math.ceil(Math.sqrt(width * height)));
  const { b, c } = formOf(region);

  // p divides k·b^n + c exactly when k ≡ −c·b^(−n).
  return <T extends number | bigint>(p: bigint, residues: Residues<T>, hit: (cell: number) => void) => {
    const inverse = residues.of(b === 2 ? (p + 1n) / 2n : present(modInverse(BigInt(b), p)));
    const first = residues.times(residues.of(p - BigInt(c)), power(residues, inverse, region.nFrom));
    let wanted = first;
    if (height * (1 + Number((greatest - least) / p)) < width + 2 * Math.sqrt(width * height)) {
      for (let row = 0; row < height; row++, wanted = residues.times(wanted, inverse)) {
        for (let k = least + ((BigInt(wanted) + p - (least % p)) % p); k <= greatest; k += p) {
          const column = columns.columnOf(k);
          if (column !== undefined) hit(row * width + column);
        }
      }
      return;
    }
    const rows = new Map<T, number>();
    do {
      rows.set(wanted, rows.size);
      wanted = residues.times(wanted, inverse);
    } while (rows.size < babySteps && wanted !== first);
    const giantStep = power(residues, residues.of(BigInt(b)), rows.size);
    for (let column = 0; column < width; column++) {
      let term = residues.of(columns.kAt(column));
      if (wanted === first && !rows.has(term)) continue;
      for (let base = 0; base < height; base += rows.size, term = residues.times(term, giantStep)) {
        const row = base + (rows.get(term) ?? height);
        if (row < height) hit(row * width + column);
      }
    }
  };
}
