import { type Candidate, candidateOf, type Form, MAX_BASE, MAX_K } from '../numbers/index.js';
import { type Expression, planOf, smallValueOf } from './plan.js';
import type { Tree } from './syntax.js';

/** k·b^n + c as it was written: the base may be a perfect power, and may divide k. */
export interface Terms {
  readonly k: bigint;
  readonly n: number;
  readonly form: Form;
}

export function candidateOfTerms({ k, n, form }: Terms): Candidate {
  return candidateOf(k, n, form);
}

function isOne(tree: Tree): boolean {
  return tree.kind === 'integer' && tree.value === 1n;
}

function withoutUnit(tree: Tree): { product: Tree; c: 1 | -1 } | undefined {
  if (tree.kind !== '+' && tree.kind !== '-') return undefined;
  if (isOne(tree.right)) return { product: tree.left, c: tree.kind === '+' ? 1 : -1 };
  return tree.kind === '+' && isOne(tree.left) ? { product: tree.right, c: 1 } : undefined;
}

function factorsOf(tree: Tree): Tree[] {
  return tree.kind === '*' ? [...factorsOf(tree.left), ...factorsOf(tree.right)] : [tree];
}

/**
 * The terms of an expression that is a product with a power in it, plus or minus 1. Of several powers, b^n is the
 * last that leaves a k which a search takes, or else the one that leaves the least k.
 */
export function termsIn(tree: Tree, text: string): Terms | undefined {
  const parts = withoutUnit(tree);
  if (parts === undefined) return undefined;
  const small = (part: Tree): bigint | undefined => smallValueOf(planOf(part, text));
  const factors = factorsOf(parts.product).map((factor) => ({ factor, plan: planOf(factor, text) }));
  const size = factors.reduce((sum, { plan }) => sum + plan.size, 0);
  const powers = factors.flatMap(({ factor, plan }) => {
    if (factor.kind !== '^') return [];
    const [b = 0n, n = 0n] = [small(factor.left), small(factor.right)];
    return b >= 2n && b <= MAX_BASE ? [{ plan, b: Number(b), n: Number(n) }] : [];
  });
  const power =
    powers.findLast(({ plan }) => size - plan.size < Math.log2(Number(MAX_K))) ??
    powers.toSorted((one, other) => one.plan.size - other.plan.size).at(-1);
  if (power === undefined) return undefined;
  const k = smallProductOf(factors.map(({ plan }) => plan).filter((plan) => plan !== power.plan));
  return k === undefined || k < 1n ? undefined : { k, n: power.n, form: { b: power.b, c: parts.c } };
}

function smallProductOf(factors: readonly Expression[]): bigint | undefined {
  let product = 1n;
  for (const factor of factors) {
    const value = smallValueOf(factor);
    if (value === undefined) return undefined;
    product *= value;
  }
  return product;
}
