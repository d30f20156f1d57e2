/** A residue of each lane that is kept for the proof: the values as digits, or a receipt from a `Spill`. */
export type Milestone = readonly bigint[] | string;

/** A place outside memory for milestones. */
export interface Spill {
  /** Returns a receipt, or undefined if the values could not be written. */
  write(index: number, values: readonly bigint[]): string | undefined;
  /** Returns exactly what was written under that receipt, or undefined if it is lost or damaged. */
  read(index: number, receipt: string): bigint[] | undefined;
}

/** A receipt that nothing answers to. */
const LOST = 'lost';

/** The residues after 1, 2, … segments. */
export class Milestones {
  readonly #kept: Milestone[];
  readonly #spill: Spill | undefined;

  constructor(kept: readonly Milestone[], spill: Spill | undefined) {
    this.#kept = [...kept];
    this.#spill = spill;
  }

  get kept(): Milestone[] {
    return [...this.#kept];
  }

  put(index: number, values: readonly bigint[]): void {
    this.#kept[index - 1] = this.#spill?.write(index, values) ?? values;
  }

  get(index: number): readonly bigint[] | undefined {
    const milestone = this.#kept[index - 1];
    if (milestone === LOST) return undefined;
    return typeof milestone === 'string' ? this.#spill?.read(index, milestone) : milestone;
  }

  /** Trusts none of them any longer, so that each is computed again. */
  forget(): void {
    this.#kept.fill(LOST);
  }
}
