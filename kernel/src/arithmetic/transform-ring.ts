import { mod } from '@prothgrid/shared/math';
import { bigintArithmetic, type Form, type LaneRing, modulusOf } from '@prothgrid/shared/ring';
import { type Native, planOf, type Recipe } from './native.js';
import { transformFor } from './transforms.js';

/** Past this a word may have been rounded to the wrong integer. */
export const ROUND_OFF_LIMIT = 0.4;
const MOST_HEADROOM = 32;
const SMALL = 1n << 32n;

interface Element {
  readonly ring: TransformRing;
  readonly buffer: ArrayBuffer;
  /** The values, where they were loaded and all are small: their powers need no multiplications. */
  readonly small?: readonly number[];
}

/** A batch on one native transform. An operation whose round-off passes the limit is redone on a longer one. */
export class TransformRing implements LaneRing<Element> {
  readonly forms: readonly Form[];
  readonly #recipe: Recipe;
  readonly #native: Native;
  #longer: LaneRing | undefined;

  constructor(recipe: Recipe) {
    this.forms = recipe.forms;
    this.#recipe = recipe;
    this.#native = recipe.kernel.native;
  }

  load(values: readonly bigint[]): Element {
    const residues = values.map((value, lane) => residueOf(value, this.forms[lane]));
    const { handle, buffer } = this.#blank();
    this.#native.load(handle, buffer, residues);
    const isSmall = residues.every((residue) => residue > 0n && residue < SMALL);
    return isSmall ? { ring: this, buffer, small: residues.map(Number) } : { ring: this, buffer };
  }

  store(x: Element): bigint[] {
    return this.#native.store(transformFor(this.#recipe).handle, this.#bufferOf(x));
  }

  add(a: Element, b: Element): Element {
    const { handle, buffer } = this.#blank();
    this.#native.add(handle, buffer, this.#bufferOf(a), this.#bufferOf(b));
    return { ring: this, buffer };
  }

  subtract(a: Element, b: Element): Element {
    const { handle, buffer } = this.#blank();
    this.#native.subtract(handle, buffer, this.#bufferOf(a), this.#bufferOf(b));
    return { ring: this, buffer };
  }

  multiply(a: Element, b: Element): Element {
    if (a === b) return this.square(a, 1);
    const { handle, buffer } = this.#blank();
    const roundOff = this.#native.multiply(handle, buffer, this.#bufferOf(a), this.#bufferOf(b));
    if (roundOff <= ROUND_OFF_LIMIT) return { ring: this, buffer };
    return this.#redo((ring) => ring.multiply(ring.load(this.store(a)), ring.load(this.store(b))));
  }

  square(x: Element, times: number | readonly number[]): Element {
    const counts = typeof times === 'number' ? this.forms.map(() => times) : times;
    const { handle, buffer } = this.#blank();
    const roundOff = this.#native.square(handle, buffer, this.#bufferOf(x), counts);
    if (roundOff <= ROUND_OFF_LIMIT) return { ring: this, buffer };
    return this.#redo((ring) => ring.square(ring.load(this.store(x)), times));
  }

  power(x: Element, exponents: readonly bigint[]): Element {
    const input = this.#bufferOf(x);
    const { handle, buffer, largestMultiplier } = this.#blank();
    const roundOff =
      x.small !== undefined && Math.max(...x.small) <= largestMultiplier
        ? this.#native.powerOfSmall(handle, buffer, x.small, exponents)
        : this.#native.power(handle, buffer, input, exponents);
    if (roundOff <= ROUND_OFF_LIMIT) return { ring: this, buffer };
    return this.#redo((ring) => ring.power(ring.load(this.store(x)), exponents));
  }

  equals(a: Element, b: Element): boolean[] {
    return this.store(this.subtract(a, b)).map((difference) => difference === 0n);
  }

  #blank(): { handle: number; buffer: ArrayBuffer; largestMultiplier: number } {
    const { handle, bytes, largestMultiplier } = transformFor(this.#recipe);
    return { handle, buffer: Buffer.allocUnsafeSlow(bytes).buffer, largestMultiplier };
  }

  #bufferOf(x: Element): ArrayBuffer {
    if (x.ring !== this) throw new TypeError('Expected an element of this ring.');
    return x.buffer;
  }

  /** Elements are immutable, so the inputs of a failed operation are still good. */
  #redo(operation: (ring: LaneRing) => unknown): Element {
    this.#longer ??= longerRing(this.#recipe);
    return this.load(this.#longer.store(operation(this.#longer)));
  }
}

/** Most values are residues already, which can be seen without building the modulus. */
function residueOf(value: bigint, form: Form | undefined): bigint {
  if (form === undefined) return value;
  const isBelow = value >= 0n && (value >> BigInt(form.n)) + (form.c === 1 ? 0n : 1n) < form.k;
  return isBelow ? value : mod(value, modulusOf(form));
}

/** Bad luck needs one more length. Digits in a pattern can need many, so each step is twice the last. */
function longerRing(recipe: Recipe): LaneRing {
  const longer = { ...recipe, headroom: recipe.headroom + Math.max(1, Math.abs(recipe.headroom)) };
  const exists = longer.headroom <= MOST_HEADROOM && planOf(longer) !== undefined;
  return exists ? new TransformRing(longer) : bigintArithmetic.lanes(recipe.forms);
}
