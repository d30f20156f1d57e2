import { present } from '@prothgrid/shared/errors';
import { MAX_K } from '@prothgrid/shared/numbers';
import { type Modulus, sizeOfModulus } from '@prothgrid/shared/ring';
import type { Montgomery } from './montgomery.js';

/** Where an element lies. Only the `Native` that allocated it knows more. */
export type Memory = object;

export interface TransformPlan {
  /** Words in the transform. */
  readonly length: number;
  /** For lanes: whether they are zero-padded, and the modelled cycles for one squaring of them all. */
  readonly padded: boolean;
  readonly cost: number;
}

export interface Opened {
  readonly handle: number;
  /** The size of the memory that holds an element. */
  readonly bytes: number;
  /** The largest base that `powerOfSmall` takes. */
  readonly largestMultiplier: number;
}

/** x^(2^times) · base^exponents[lane], for any base below 2^32. */
type Advance = (
  handle: number,
  out: Memory,
  x: Memory,
  times: number,
  base: number,
  exponents: readonly bigint[],
) => number;

/**
 * The addon (native/arithmetic/binding.cpp), or the WebAssembly kernel. `single` asks for one number across the
 * vector, and not one in each lane; `headroom` counts lengths above the shortest safe one. Products return their
 * worst round-off.
 */
export interface Native {
  /** Nothing where no one transform serves the forms. */
  plan(
    kernel: string,
    single: boolean,
    forms: readonly Modulus[],
    headroom: number,
  ): TransformPlan | undefined;
  /** The plans of the single-number transform that are worth timing, the model's choice first. */
  rivals(
    kernel: string,
    single: boolean,
    forms: readonly Modulus[],
    headroom: number,
    threads: number,
  ): string[];
  /** A plan that is not among the `rivals` counts as none. */
  open(
    kernel: string,
    single: boolean,
    forms: readonly Modulus[],
    headroom: number,
    threads: number,
    plan?: string,
  ): Opened;
  /** The same for the short transform, which serves one small number. */
  planShort(kernel: string, form: Modulus, headroom: number): TransformPlan | undefined;
  openShort(kernel: string, form: Modulus, headroom: number): Opened;
  /** The same for Montgomery's reduction, whose constants and values montgomery.ts works out. */
  planGeneral(kernel: string, n: number, headroom: number): TransformPlan | undefined;
  openGeneral(
    kernel: string,
    n: number,
    headroom: number,
    threads: number,
    ...constants: [modulus: bigint, inverse: bigint, one: bigint]
  ): Opened;
  close(handle: number): void;
  /** Its contents are not set. Memory that is never freed must be left to the garbage collector. */
  allocate(bytes: number): Memory;
  free(memory: Memory): void;
  /** Residues go in and out as radix.ts makes them. */
  load(handle: number, out: Memory, residues: readonly bigint[]): void;
  store(handle: number, x: Memory): bigint[];
  add(handle: number, out: Memory, a: Memory, b: Memory): void;
  subtract(handle: number, out: Memory, a: Memory, b: Memory): void;
  multiply(handle: number, out: Memory, a: Memory, b: Memory): number;
  square(handle: number, out: Memory, x: Memory, times: readonly number[]): number;
  /** Watches only a sample of the round-off. */
  squareSampled(handle: number, out: Memory, x: Memory, times: readonly number[]): number;
  power(handle: number, out: Memory, x: Memory, exponents: readonly bigint[]): number;
  advance: Advance;
  advanceSampled: Advance;
  powerOfSmall(handle: number, out: Memory, bases: readonly number[], exponents: readonly bigint[]): number;
}

/** The addon with one of its instruction sets, or a build of the WebAssembly kernel. */
export interface Kernel {
  readonly native: Native;
  readonly name: string;
  readonly lanes: number;
}

/** All that determines a transform. */
export interface Recipe {
  readonly kernel: Kernel;
  readonly single: boolean;
  /** One number on the short transform. */
  readonly short?: boolean;
  /** One number by Montgomery's reduction, which makes no use of its form. */
  readonly montgomery?: Montgomery;
  readonly forms: readonly Modulus[];
  readonly headroom: number;
  readonly threads: number;
  /** The single-number transform's plan, if not the model's choice. */
  readonly plan?: string;
}

export function recipeFor(kernel: Kernel, single: boolean, forms: readonly Modulus[]): Recipe {
  return { kernel, single, forms, headroom: 0, threads: 1 };
}

export function shortRecipeFor(kernel: Kernel, form: Modulus): Recipe {
  return { ...recipeFor(kernel, false, [form]), short: true };
}

/** The limits of the kernel's arguments. */
const BASES_BELOW = 2 ** 32;
const MOST_BITS = 2 ** 28;

function isInRange(form: Modulus): boolean {
  const { k, n, b = 2 } = form;
  const takesK = k > 0n && k <= MAX_K && (b !== 2 || (k & 1n) === 1n);
  return takesK && b < BASES_BELOW && n >= 1 && sizeOfModulus(form) <= MOST_BITS;
}

export function planOf({
  kernel,
  single,
  short,
  montgomery,
  forms,
  headroom,
}: Recipe): TransformPlan | undefined {
  if (montgomery) return kernel.native.planGeneral(kernel.name, montgomery.n, headroom);
  if (!forms.every(isInRange)) return undefined;
  return short
    ? kernel.native.planShort(kernel.name, present(forms[0]), headroom)
    : kernel.native.plan(kernel.name, single, forms, headroom);
}
