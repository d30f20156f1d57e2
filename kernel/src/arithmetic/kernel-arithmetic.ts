import { candidateOf, rootOfBase } from '@prothgrid/shared/numbers';
import {
  type Arithmetic,
  bigintArithmetic,
  type Modulus,
  specialModulusOf,
  type LaneRing,
  lanesOfRings,
  modulusOf,
  type Ring,
  type RingOptions,
  sizeOfModulus,
} from '@prothgrid/shared/ring';
import { cutIntoGroups, type Member } from './grouping.js';
import { joinedRing, loneRing, pick } from './joined-ring.js';
import { montgomeryRecipe, suitsMontgomery } from './montgomery.js';
import { type Kernel, type TransformPlan, planOf, type Recipe, recipeFor, shortRecipeFor } from './native.js';
import { type Winners, withQuickestPlan } from './plans.js';
import { race } from './race.js';
import { TransformRing } from './transform-ring.js';

/** Below this BigInt does one product sooner than a call can reach the addon and return. */
const LEAST_LONE_N = 256;
/** Full lanes of so many words in all fit any L2 cache, and always win. */
const SURE_LANE_WORDS = 32_768;
/** The single-number transform is never so short: one number takes the short transform, or else a lane. */
const SURE_SMALL_LENGTH = 256;
/** For the model that groups are first cut by: a number alone costs about this many lanes. */
const LONE_LANES = 1.5;
/** And by Montgomery's reduction, this many lanes of 2^n + 1 of its size. */
const MONTGOMERY_LANES = 6;
const MOST_PLANS = 20_000;

/** A stated form, in the root of its base: smaller digits waste less of a word. */
function checkedForm(modulus: bigint, form: Modulus): Modulus {
  if (modulusOf(form) !== modulus)
    throw new RangeError('Expected the form of this modulus, but got another.');
  const { b = 2, c } = form;
  const { k, n } = candidateOf(form.k, form.n, { b, c });
  return { k, n, c, b: rootOfBase(b).root };
}

/** Sends each modulus to the lanes, to the single-number transform, to Montgomery's reduction or to BigInt. */
export class KernelArithmetic implements Arithmetic {
  readonly name: string;
  readonly #kernel: Kernel;
  readonly #winners: Winners | undefined;
  /** The measured time of one transform over that of another, by their lengths. */
  readonly #ratios = new Map<string, number>();

  readonly #plans = new Map<string, TransformPlan | undefined>();

  /** Without `winners` no plans are timed. */
  constructor(kernel: Kernel, winners?: Winners) {
    this.#winners = winners;
    this.name = kernel.name;
    this.#kernel = kernel;
  }

  ring(modulus: bigint, options?: RingOptions): Ring {
    return this.#nativeRing(modulus, options) ?? bigintArithmetic.ring(modulus);
  }

  lanes(forms: readonly Modulus[], options?: RingOptions): LaneRing {
    const groups = forms.length === 1 ? [[0]] : this.group(forms);
    if (groups.length === 1) return this.#groupRing([...forms], options);
    return joinedRing(
      forms,
      groups.map((lanes) => ({ lanes, ring: this.#groupRing(pick(forms, lanes), options) })),
    );
  }

  group(forms: readonly Modulus[]): number[][] {
    const alone: number[][] = [];
    const members: Member[] = [];
    for (const [index, form] of forms.entries()) {
      const plan = this.#roughPlan(form);
      if (plan === undefined) {
        alone.push([index]);
        continue;
      }
      const loneShare = plan.length <= SURE_SMALL_LENGTH ? 1 : LONE_LANES / this.#kernel.lanes;
      // Padded lanes may differ in c.
      const family = (form.b ?? 2) * (plan.padded ? 1 : form.c);
      members.push({ index, family, n: sizeOfModulus(form), plan, loneShare });
    }
    const groups = cutIntoGroups(members, this.#kernel.lanes).flatMap((group) =>
      group.length === 1 || this.#lanesPay(pick(forms, group)) ? [group] : group.map((index) => [index]),
    );
    return [...groups, ...alone];
  }

  /** Whether a batch of numbers like this one runs on the kernel, and not on BigInt. */
  serves(modulus: bigint, stated?: Modulus): boolean {
    const form = specialModulusOf(modulus) ?? stated;
    return (form !== undefined && this.hasTransformFor(form)) || suitsMontgomery(this.#kernel, modulus);
  }

  /** Whether some transform reduces by the form itself. */
  hasTransformFor(form: Modulus): boolean {
    return [false, true].some((single) => planOf(recipeFor(this.#kernel, single, [form])) !== undefined);
  }

  /** The lane transform of a form that is very near this one. Cutting groups needs no more. */
  #roughPlan(form: Modulus): TransformPlan | undefined {
    const { k, n, c, b = 2 } = form;
    const key = `${c * b} ${Math.ceil(8 * Math.log2(Number(k)))} ${Math.ceil(256 * Math.log2(n))}`;
    if (!this.#plans.has(key)) {
      if (this.#plans.size >= MOST_PLANS) this.#plans.clear();
      this.#plans.set(key, planOf(recipeFor(this.#kernel, false, [form])));
    }
    return this.#plans.get(key);
  }

  #groupRing(forms: readonly Modulus[], options?: RingOptions): LaneRing {
    const [form] = forms;
    if (form === undefined || forms.length > 1)
      return new TransformRing(recipeFor(this.#kernel, false, forms));
    const recipe = this.#bestRecipe(form, options);
    return recipe === undefined
      ? lanesOfRings(forms, [this.ring(modulusOf(form), { ...options, modulus: undefined })])
      : new TransformRing(recipe);
  }

  #nativeRing(modulus: bigint, options?: RingOptions): Ring | undefined {
    const stated = options?.modulus && checkedForm(modulus, options.modulus);
    const form = specialModulusOf(modulus) ?? stated;
    const recipe = form
      ? this.#bestRecipe(form, options)
      : montgomeryRecipe(this.#kernel, modulus, options?.threads);
    return recipe && loneRing(modulus, new TransformRing(recipe));
  }

  /** For one number: a transform for its form, or else Montgomery's reduction. */
  #bestRecipe(form: Modulus, options?: RingOptions): Recipe | undefined {
    const recipe = this.#loneRecipe(form, options);
    if (recipe !== undefined && (recipe.single || recipe.short || this.#beatsMontgomery(recipe)))
      return recipe;
    return montgomeryRecipe(this.#kernel, modulusOf(form), options?.threads, form) ?? recipe;
  }

  /** By the model, since a race would need the constants of the reduction, which are dear. */
  #beatsMontgomery(inLanes: Recipe): boolean {
    const bits = Math.max(...inLanes.forms.map(sizeOfModulus));
    const [plan, binary] = [inLanes, recipeFor(this.#kernel, false, [{ k: 1n, n: bits, c: 1 }])].map(planOf);
    if (plan === undefined || binary === undefined || plan.length <= SURE_SMALL_LENGTH) return true;
    return plan.cost * this.#kernel.lanes < MONTGOMERY_LANES * binary.cost * inLanes.forms.length;
  }

  #singleRecipe(form: Modulus): Recipe | undefined {
    const recipe = recipeFor(this.#kernel, true, [form]);
    return planOf(recipe) === undefined ? undefined : recipe;
  }

  #loneRecipe(form: Modulus, options?: RingOptions): Recipe | undefined {
    if (sizeOfModulus(form) < LEAST_LONE_N) return undefined;
    const short = shortRecipeFor(this.#kernel, form);
    const small = planOf(short) === undefined ? recipeFor(this.#kernel, false, [form]) : short;
    const length = planOf(small)?.length;
    if (length !== undefined && length <= SURE_SMALL_LENGTH) return small;
    const single = this.#singleRecipe(form);
    if (single === undefined) return length === undefined ? undefined : small;
    if (small.short && this.#ratioOf(small, single) < 1) return small;
    const shared = { ...single, threads: options?.threads ?? 1 };
    return this.#winners === undefined ? shared : withQuickestPlan(shared, this.#winners);
  }

  /** How many times as long a squaring takes on `a` as on `b`. They race once for each pair of transforms. */
  #ratioOf(a: Recipe, b: Recipe): number {
    const key = JSON.stringify(
      [a, b].map((recipe) => [recipe.single, recipe.short, (recipe.forms[0]?.b ?? 2) === 2, planOf(recipe)]),
    );
    const ratio = this.#ratios.get(key) ?? race(a, b);
    this.#ratios.set(key, ratio);
    return ratio;
  }

  /** Whether the forms are tested sooner together than one by one. */
  #lanesPay(forms: readonly Modulus[]): boolean {
    const together = recipeFor(this.#kernel, false, forms);
    const plan = planOf(together);
    if (plan === undefined) return false;
    const isFull = forms.length === this.#kernel.lanes;
    if (isFull && plan.length * forms.length <= SURE_LANE_WORDS) return true;
    // Alone, the largest stands for them all.
    const largest = forms.reduce((a, b) => (b.n > a.n ? b : a));
    const alone = plan.length <= SURE_SMALL_LENGTH ? undefined : this.#loneRecipe(largest);
    if (alone === undefined || !(alone.single || alone.short)) return this.#beatsMontgomery(together);
    return this.#ratioOf(together, alone) * largest.n < forms.reduce((total, { n }) => total + n, 0);
  }
}
