import { present } from '@prothgrid/shared/errors';
import { type Candidate } from '@prothgrid/shared/numbers';
import { cellReader, Columns, intersectKs, type KSet, placeOf, type Region } from '@prothgrid/shared/regions';

/** The way between a region's cells and its candidates. */
export class Cells {
  readonly candidateAt: (cell: number) => Candidate;
  readonly width: number;
  readonly count: number;
  readonly #columns: Columns | undefined;

  constructor(readonly region: Region) {
    this.candidateAt = cellReader(region);
    this.#columns = region.family === 'proth' ? new Columns(region.ks) : undefined;
    this.width = this.#columns?.count ?? 1;
    this.count = this.width * (region.nTo - region.nFrom + 1);
  }

  /** For a candidate of the region. */
  cellOf(candidate: Candidate): number {
    const { k, n } = present(placeOf(this.region, candidate));
    return (
      (n - this.region.nFrom) * this.width +
      (this.#columns === undefined ? 0 : present(this.#columns.columnOf(k)))
    );
  }

  /** The n of a cell, or its Cullen index. */
  rowOf(cell: number): number {
    return this.region.nFrom + Math.floor(cell / this.width);
  }

  /** The k of a cell, as the region writes it. */
  kOf(cell: number): bigint {
    return present(this.#columns).kAt(cell % this.width);
  }

  /** Says whether a cell has one of these k. */
  among(ks: KSet): (cell: number) => boolean {
    const columns = this.#columns;
    if (columns === undefined || this.region.family === 'cullen') return () => false;
    const marks = new Uint8Array(this.width);
    for (const { from, to } of intersectKs(this.region.ks, ks))
      marks.fill(1, columns.columnOf(from), present(columns.columnOf(to)) + 1);
    return (cell) => marks[cell % this.width] === 1;
  }
}
