import { mod } from '@prothgrid/shared/math';
import {
  bigintArithmetic,
  checkAdvance,
  type Modulus,
  type LaneRing,
  modulusOf,
  type Rounding,
  sizeOfModulus,
} from '@prothgrid/shared/ring';
import { advanced, type Ages, agesOf, raised } from './ages.js';
import { joinedRing } from './joined-ring.js';
import { montgomeryRecipe } from './montgomery.js';
import { type Memory, type Native, type Opened, planOf, type Recipe, recipeFor } from './native.js';
import { fromLimbs, toLimbs } from './radix.js';
import { transformFor } from './transforms.js';

/** Past this a word may have been rounded to the wrong integer. */
export const ROUND_OFF_LIMIT = 0.4;
/**
 * The same in a base other than 2. Its unequal weights can put all the error of patterned digits into a few words.
 * One of those may be off by 0.67, which shows as 0.33, with no other word to give it away.
 */
export const ROUND_OFF_LIMIT_IN_BASE = 0.28;
const MOST_HEADROOM = 32;
const SMALL = 1n << 32n;

interface Element {
  readonly ring: TransformRing;
  /** Nothing, once the element has been given up. */
  memory: Memory | undefined;
  /** The values, where they were loaded and all are small: their powers need no multiplications. */
  readonly small: readonly number[] | undefined;
  /** Only in a base other than 2, and only while some lane is young. */
  ages?: Ages;
}

type Times = number | readonly number[];

/**
 * A batch on one native transform. An operation whose round-off passes the limit is redone on a longer one.
 * That needs its inputs whole, so a result is always written to other memory, and a destination is freed after.
 */
export class TransformRing implements LaneRing<Element> {
  readonly forms: readonly Modulus[];
  readonly rounding: Rounding<Element> = {
    squareSampled: (x, times, into) => this.#square('squareSampled', x, times, into),
    advanceSampled: (x, times, base, exponents, into) =>
      this.#advance('advanceSampled', x, times, base, exponents, into),
    overruns: () => this.#overruns,
    longer: () => (this.#longer ??= longerRing(this.#recipe)),
  };
  readonly limbs: LaneRing<Element>['limbs'];
  readonly #recipe: Recipe;
  readonly #native: Native;
  readonly #limit: number;
  readonly #moduli: bigint[] = [];
  #longer: LaneRing | undefined;
  #overruns = 0;

  constructor(recipe: Recipe) {
    this.forms = recipe.forms;
    this.#recipe = recipe;
    this.#native = recipe.kernel.native;
    const isInBase = recipe.montgomery === undefined && recipe.forms.every(({ b = 2 }) => b !== 2);
    this.#limit = isInBase ? ROUND_OFF_LIMIT_IN_BASE : ROUND_OFF_LIMIT;
    this.limbs = isInBase
      ? { load: (values) => this.#loadRaw(values), store: (x) => this.#storeRaw(x) }
      : undefined;
  }

  load(values: readonly bigint[]): Element {
    const residues = values.map((value, lane) => this.#residueOf(value, lane));
    const loaded = this.#loadRaw(
      residues.map(
        (residue, lane) => this.#recipe.montgomery?.encode(residue) ?? toLimbs(residue, this.#formAt(lane)),
      ),
    );
    const isSmall = residues.every((residue) => residue > 0n && residue < SMALL);
    return {
      ...loaded,
      small: isSmall ? residues.map(Number) : undefined,
      ages: this.limbs && agesOf(residues),
    };
  }

  store(x: Element): bigint[] {
    return this.#storeRaw(x).map(
      (limbs, lane) => this.#recipe.montgomery?.decode(limbs) ?? fromLimbs(limbs, this.#formAt(lane)),
    );
  }

  add(a: Element, b: Element, into?: Element): Element {
    return this.#combine('add', a, b, into);
  }

  subtract(a: Element, b: Element, into?: Element): Element {
    return this.#combine('subtract', a, b, into);
  }

  multiply(a: Element, b: Element, into?: Element): Element {
    if (a === b) return this.square(a, 1, into);
    return this.#product(
      ({ handle }, out) => this.#native.multiply(handle, out, this.#memoryOf(a), this.#memoryOf(b)),
      (ring) => ring.multiply(ring.load(this.store(a)), ring.load(this.store(b))),
      into,
    );
  }

  square(x: Element, times: Times, into?: Element): Element {
    return this.#square('square', x, times, into);
  }

  power(x: Element, exponents: readonly bigint[], into?: Element): Element {
    const input = this.#memoryOf(x);
    return this.#product(
      ({ handle, largestMultiplier }, out) =>
        x.small !== undefined && Math.max(...x.small) <= largestMultiplier
          ? this.#native.powerOfSmall(handle, out, x.small, exponents)
          : this.#native.power(handle, out, input, exponents),
      (ring) => ring.power(ring.load(this.store(x)), exponents),
      into,
      x.ages && raised(x.ages, exponents),
    );
  }

  advance(x: Element, times: number, base: number, exponents: readonly bigint[], into?: Element): Element {
    return this.#advance('advance', x, times, base, exponents, into);
  }

  equals(a: Element, b: Element): boolean[] {
    const difference = this.subtract(a, b);
    const values = this.#storeRaw(difference);
    this.release(difference);
    return values.map((value) => (this.#recipe.montgomery?.decode(value) ?? value) === 0n);
  }

  release(x: Element): void {
    this.#native.free(this.#memoryOf(x));
    x.memory = undefined;
  }

  #loadRaw(values: readonly bigint[]): Element {
    const { handle, bytes } = transformFor(this.#recipe);
    const memory = this.#native.allocate(bytes);
    this.#native.load(handle, memory, values);
    return { ring: this, memory, small: undefined };
  }

  #storeRaw(x: Element): bigint[] {
    return this.#native.store(transformFor(this.#recipe).handle, this.#memoryOf(x));
  }

  #combine(operation: 'add' | 'subtract', a: Element, b: Element, into: Element | undefined): Element {
    const { handle, bytes } = transformFor(this.#recipe);
    const memory = this.#native.allocate(bytes);
    this.#native[operation](handle, memory, this.#memoryOf(a), this.#memoryOf(b));
    this.#giveUp(into);
    return { ring: this, memory, small: undefined };
  }

  #square(
    operation: 'square' | 'squareSampled',
    x: Element,
    times: Times,
    into: Element | undefined,
  ): Element {
    const counts = typeof times === 'number' ? this.forms.map(() => times) : times;
    return this.#product(
      ({ handle }, out) => this.#native[operation](handle, out, this.#memoryOf(x), counts),
      (ring) => ring.square(ring.load(this.store(x)), times),
      into,
      x.ages && advanced(x.ages, counts),
    );
  }

  #advance(
    operation: 'advance' | 'advanceSampled',
    x: Element,
    times: number,
    base: number,
    exponents: readonly bigint[],
    into: Element | undefined,
  ): Element {
    checkAdvance(times, base, exponents);
    return this.#product(
      ({ handle }, out) =>
        this.#native[x.ages ? 'advance' : operation](handle, out, this.#memoryOf(x), times, base, exponents),
      (ring) => ring.advance(ring.load(this.store(x)), times, base, exponents),
      into,
      x.ages &&
        advanced(
          x.ages,
          this.forms.map(() => times),
          exponents,
        ),
    );
  }

  /** Most values are residues already, which can be seen without building the modulus. */
  #residueOf(value: bigint, lane: number): bigint {
    const form = this.#formAt(lane);
    const { k, c, b = 2 } = form;
    // b^n is at least 2^shift.
    const shift = BigInt(b === 2 ? form.n : sizeOfModulus(form) - 2);
    if (value >= 0n && (value + (c === 1 ? 0n : 1n)) >> shift < k) return value;
    return mod(value, (this.#moduli[lane] ??= modulusOf(form)));
  }

  #formAt(lane: number): Modulus {
    const form = this.forms[lane];
    if (form === undefined) throw new TypeError('Expected an array with one entry for each lane.');
    return form;
  }

  /** `attempt` returns its round-off. If that is too large, `redo` gets a longer ring. */
  #product(
    attempt: (opened: Opened, out: Memory) => number,
    redo: (ring: LaneRing) => unknown,
    into: Element | undefined,
    ages?: Ages,
  ): Element {
    const opened = transformFor(this.#recipe);
    const memory = this.#native.allocate(opened.bytes);
    let result: Element = { ring: this, memory, small: undefined };
    // Written so that NaN fails.
    if (!(attempt(opened, memory) <= this.#limit)) {
      this.#overruns++;
      this.release(result);
      const longer = this.rounding.longer();
      result = this.load(longer.store(redo(longer)));
    }
    this.#giveUp(into);
    result.ages = ages;
    return result;
  }

  /** As a callback of `reduce`, an operation gets an index in this place. */
  #giveUp(into: Element | undefined): void {
    if (typeof into === 'object') this.release(into);
  }

  #memoryOf(x: Element): Memory {
    if (x.ring !== this) throw new TypeError('Expected an element of this ring.');
    if (x.memory === undefined) throw new TypeError('Expected an element that has not been given up.');
    return x.memory;
  }
}

/** Bad luck needs one more length. Digits in a pattern can need many, so each step is twice the last. */
function longerRing(recipe: Recipe): LaneRing {
  const longer = { ...recipe, headroom: recipe.headroom + Math.max(1, Math.abs(recipe.headroom)) };
  const exists = longer.headroom <= MOST_HEADROOM && planOf(longer) !== undefined;
  return exists ? new TransformRing(longer) : lastResort(recipe);
}

/** In a large base a form may have one length only. The other paths are still far quicker than BigInt. */
function lastResort({ kernel, single, forms, montgomery, threads }: Recipe): LaneRing {
  if (montgomery !== undefined || forms.every(({ b = 2 }) => b === 2)) return bigintArithmetic.lanes(forms);
  const parts = forms.map((form, lane) => {
    const alone = { ...recipeFor(kernel, true, [form]), headroom: 1 };
    const next = !single && planOf(alone) ? alone : montgomeryRecipe(kernel, modulusOf(form), threads, form);
    return { lanes: [lane], ring: next ? new TransformRing(next) : bigintArithmetic.lanes([form]) };
  });
  return joinedRing(forms, parts);
}
