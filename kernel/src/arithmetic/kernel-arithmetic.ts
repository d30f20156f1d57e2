import { present } from '@prothgrid/shared/errors';
import {
  type Arithmetic,
  bigintArithmetic,
  type Form,
  formOf,
  type LaneRing,
  lanesOfRings,
  modulusOf,
  type Ring,
  type RingOptions,
} from '@prothgrid/shared/ring';
import { barrettRing, productForm } from './barrett-ring.js';
import { cutIntoGroups, type Member } from './grouping.js';
import { joinedRing, loneRing, pick } from './joined-ring.js';
import { type Kernel, type Plan, planOf, type Recipe, recipeFor } from './native.js';
import { timeSquaring } from './timing.js';
import { TransformRing } from './transform-ring.js';

/** Below this BigInt does one product sooner than a call can reach the addon and return. */
const LEAST_LONE_N = 256;
/** From here three products on the kernel are quicker than BigInt's product and division. */
const LEAST_BARRETT_BITS = 8000n;
/** Up to this length full lanes are well within the L2 cache, and always win. */
const SURE_LANE_LENGTH = 2048;
/** Up to this length even one number is quickest in a lane: the single-number transform is never so short. */
const SURE_LONE_LANE_LENGTH = 256;
/** For the model that groups are first cut by: a number alone costs about this many lanes. */
const LONE_LANES = 1.5;
const TRIAL_SECONDS = 0.002;

/** Sends each modulus to the lanes, to the single-number transform, to Barrett's reduction or to BigInt. */
export class KernelArithmetic implements Arithmetic {
  readonly name: string;
  readonly #kernel: Kernel;
  /** Measured microseconds for one squaring, by kind of transform and length. */
  readonly #times = new Map<string, number>();

  constructor(kernel: Kernel) {
    this.name = kernel.name;
    this.#kernel = kernel;
  }

  ring(modulus: bigint, options?: RingOptions): Ring {
    return this.#nativeRing(modulus, options) ?? bigintArithmetic.ring(modulus);
  }

  lanes(forms: readonly Form[], options?: RingOptions): LaneRing {
    const groups = forms.length === 1 ? [[0]] : this.group(forms);
    if (groups.length === 1) return this.#groupRing([...forms], options);
    return joinedRing(
      forms,
      groups.map((lanes) => ({ lanes, ring: this.#groupRing(pick(forms, lanes), options) })),
    );
  }

  group(forms: readonly Form[]): number[][] {
    const alone: number[][] = [];
    const members: Member[] = [];
    for (const [index, form] of forms.entries()) {
      const plan = planOf(recipeFor(this.#kernel, false, [form]));
      if (plan === undefined) {
        alone.push([index]);
        continue;
      }
      const loneShare = plan.length <= SURE_LONE_LANE_LENGTH ? 1 : LONE_LANES / this.#kernel.lanes;
      members.push({ index, n: form.n, plan, loneShare });
    }
    const groups = cutIntoGroups(members, this.#kernel.lanes).flatMap((group) =>
      group.length === 1 || this.#lanesPay(pick(forms, group)) ? [group] : group.map((index) => [index]),
    );
    return [...groups, ...alone];
  }

  /** Whether a batch of numbers like this one runs on the kernel, and not on BigInt. */
  serves(modulus: bigint): boolean {
    const form = formOf(modulus);
    if (form === undefined) return modulus >> LEAST_BARRETT_BITS !== 0n;
    return [false, true].some((single) => planOf(recipeFor(this.#kernel, single, [form])) !== undefined);
  }

  #groupRing(forms: readonly Form[], options?: RingOptions): LaneRing {
    const [form] = forms;
    if (form === undefined || forms.length > 1)
      return new TransformRing(recipeFor(this.#kernel, false, forms));
    const recipe = this.#loneRecipe(form, options);
    return recipe === undefined
      ? lanesOfRings(forms, [this.ring(modulusOf(form), options)])
      : new TransformRing(recipe);
  }

  #nativeRing(modulus: bigint, options?: RingOptions): Ring | undefined {
    const ringOf = (form: Form): Ring | undefined => {
      const recipe = this.#loneRecipe(form, options);
      return recipe && loneRing(modulusOf(form), new TransformRing(recipe));
    };
    const form = formOf(modulus);

    if (form !== undefined) return ringOf(form);
    const products = modulus >> LEAST_BARRETT_BITS === 0n ? undefined : ringOf(productForm(modulus));
    return products && barrettRing(modulus, products);
  }

  #singleRecipe(form: Form): Recipe | undefined {
    const recipe = recipeFor(this.#kernel, true, [form]);
    return planOf(recipe) === undefined ? undefined : recipe;
  }

  #loneRecipe(form: Form, options?: RingOptions): Recipe | undefined {
    if (form.n < LEAST_LONE_N) return undefined;
    const inLane = recipeFor(this.#kernel, false, [form]);
    const length = planOf(inLane)?.length;
    if (length !== undefined && length <= SURE_LONE_LANE_LENGTH) return inLane;
    const single = this.#singleRecipe(form);
    if (single !== undefined) return { ...single, threads: options?.threads ?? 1 };
    return length === undefined ? undefined : inLane;
  }

  /** Whether the forms are tested sooner together than one by one. */
  #lanesPay(forms: readonly Form[]): boolean {
    const together = recipeFor(this.#kernel, false, forms);
    const plan = planOf(together);
    if (plan === undefined) return false;
    if (forms.length === this.#kernel.lanes && plan.length <= SURE_LANE_LENGTH) return true;
    // Alone, the largest stands for them all.
    const largest = forms.reduce((a, b) => (b.n > a.n ? b : a));
    const single = plan.length <= SURE_LONE_LANE_LENGTH ? undefined : this.#singleRecipe(largest);
    if (single === undefined) return true;
    const squarings = forms.reduce((total, { n }) => total + n, 0);
    return (
      largest.n * this.#timeOf(together, plan) < squarings * this.#timeOf(single, present(planOf(single)))
    );
  }

  #timeOf(recipe: Recipe, { length, padded }: Plan): number {
    const key = `${recipe.single} ${padded} ${length}`;
    const time =
      this.#times.get(key) ?? timeSquaring(new TransformRing(recipe), TRIAL_SECONDS + length * 4e-7);
    this.#times.set(key, time);
    return time;
  }
}
