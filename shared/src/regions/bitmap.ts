/** A set of cells: cell c is bit c mod 8 of byte ⌊c/8⌋. Bits past the last cell are 0. */
export type Bitmap = Uint8Array;

export function emptyBitmap(cells: number): Bitmap {
  return new Uint8Array(Math.ceil(cells / 8));
}

export function fullBitmap(cells: number): Bitmap {
  const bitmap = emptyBitmap(cells).fill(0xff);
  if (cells % 8 !== 0) bitmap[bitmap.length - 1] = (1 << (cells % 8)) - 1;
  return bitmap;
}

export function hasCell(bitmap: Bitmap, cell: number): boolean {
  return (((bitmap[cell >>> 3] ?? 0) >> (cell & 7)) & 1) === 1;
}

export function addCell(bitmap: Bitmap, cell: number): void {
  bitmap[cell >>> 3] = (bitmap[cell >>> 3] ?? 0) | (1 << (cell & 7));
}

export function removeCell(bitmap: Bitmap, cell: number): void {
  bitmap[cell >>> 3] = (bitmap[cell >>> 3] ?? 0) & ~(1 << (cell & 7));
}

const BITS_IN_BYTE = Uint8Array.from(
  { length: 256 },
  (_, byte) => byte.toString(2).replaceAll('0', '').length,
);

export function countCells(bitmap: Bitmap): number {
  let count = 0;
  for (let index = 0; index < bitmap.length; index++) count += BITS_IN_BYTE[bitmap[index] ?? 0] ?? 0;
  return count;
}

/** The members from `start` on, ascending. */
export function* cellsOf(bitmap: Bitmap, start = 0): Generator<number> {
  for (let index = start >>> 3; index < bitmap.length; index++) {
    for (let bits = bitmap[index] ?? 0; bits !== 0; bits &= bits - 1) {
      const cell = 8 * index + 31 - Math.clz32(bits & -bits);
      if (cell >= start) yield cell;
    }
  }
}
