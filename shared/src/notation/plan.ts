import { InputError } from '../errors/index.js';
import { bitLength, primesUpTo } from '../math/index.js';
import { MAX_BITS } from '../numbers/index.js';
import { formatCount } from '../units/index.js';
import { MAX_WORK } from './limits.js';
import { quote } from './quote.js';
import type { Operator, Tree } from './syntax.js';

/** The number multiplier·2^shift + addend, which is cheap to hold whatever the shift. */
export interface Shifted {
  readonly multiplier: bigint;
  readonly shift: number;
  readonly addend: bigint;
}

/** What is known of an expression before anything large is computed. */
export interface Expression {
  /** An upper bound on log2 of the absolute value. */
  readonly size: number;
  /** The exact value, where it is small or is a small multiple of a power of two plus a small number. */
  readonly shifted?: Shifted;
  readonly compute: () => bigint;
}

/** Steps up to this many bits take microseconds, and are computed while planning. */
const SMALL_BITS = 4096;

function sizeOf(value: bigint): number {
  const rough = Math.abs(Number(value));
  return rough === Infinity ? bitLength(value) : Math.log2(Math.max(rough, 1));
}

function sizeOfSum(a: number, b: number): number {
  return Math.max(a, b) + Math.log2(1 + 2 ** -Math.abs(a - b));
}

function constant(value: bigint): Expression {
  return { size: sizeOf(value), shifted: { multiplier: 0n, shift: 0, addend: value }, compute: () => value };
}

function exactly(multiplier: bigint, shift: number, addend: bigint): Expression {
  if (multiplier === 0n) return constant(addend);
  return {
    size: sizeOfSum(sizeOf(multiplier) + shift, sizeOf(addend)),
    shifted: { multiplier, shift, addend },
    compute: () => (multiplier << BigInt(shift)) + addend,
  };
}

/** The value, if it is small. */
export function smallValueOf(plan: Expression): bigint | undefined {
  return plan.shifted !== undefined && plan.size <= SMALL_BITS ? plan.compute() : undefined;
}

function productOf(factors: readonly number[], from = 0, to = factors.length): bigint {
  if (to - from <= 1) return BigInt(factors[from] ?? 1);
  const middle = (from + to) >> 1;
  return productOf(factors, from, middle) * productOf(factors, middle, to);
}

export function tooLarge(text: string): InputError {
  return new InputError(
    `${quote(text)} is too large: the limit is 2^27 = ${formatCount(MAX_BITS)} bits. Give a smaller number.`,
  );
}

class Planner {
  private work = 0;

  constructor(private readonly text: string) {}

  plan(tree: Tree): Expression {
    let plan: Expression;
    if (tree.kind === 'integer') plan = constant(tree.value);
    else if ('operand' in tree) plan = this.runningProduct(tree.kind, this.count(this.plan(tree.operand)));
    else plan = this.operation(this.plan(tree.left), tree.kind, this.plan(tree.right));
    // The bit to spare lets 2^(2^27) − 1 through. The caller holds the result to the exact limit.
    if (!(plan.size <= MAX_BITS + 1)) throw tooLarge(this.text);
    if (plan.shifted === undefined && (this.work += plan.size) > MAX_WORK) {
      throw new InputError(`${quote(this.text)} has too many large steps to compute. Write it more simply.`);
    }
    return plan;
  }

  private operation(left: Expression, operator: Operator, right: Expression): Expression {
    if (operator === '^') return this.power(left, this.count(right));
    if (operator === '/') return this.quotient(left, right);
    return operator === '*' ? this.product(left, right) : this.sum(left, operator === '+' ? 1n : -1n, right);
  }

  private sum(left: Expression, sign: bigint, right: Expression): Expression {
    const [a, b] = [left.shifted, right.shifted];
    if (a && b?.multiplier === 0n) return exactly(a.multiplier, a.shift, a.addend + sign * b.addend);
    if (b && a?.multiplier === 0n) return exactly(sign * b.multiplier, b.shift, a.addend + sign * b.addend);
    return this.step(
      sizeOfSum(left.size, right.size),
      [left, right],
      () => left.compute() + sign * right.compute(),
    );
  }

  private product(left: Expression, right: Expression): Expression {
    // Where both are small, the power of two that is kept apart is the one written last: (2^3+1)*2^5.
    for (const [factor, { shifted }] of [[left, right] as const, [right, left] as const]) {
      if (shifted === undefined || shifted.multiplier === 0n || sizeOf(shifted.multiplier) > SMALL_BITS)
        continue;
      const value =
        shifted.addend === 0n || factor.shifted?.multiplier === 0n ? smallValueOf(factor) : undefined;
      if (value !== undefined)
        return exactly(value * shifted.multiplier, shifted.shift, value * shifted.addend);
    }
    return this.step(left.size + right.size, [left, right], () => left.compute() * right.compute());
  }

  private quotient(left: Expression, right: Expression): Expression {
    return this.step(Math.max(left.size, right.size), [left, right], () => {
      const [dividend, divisor] = [left.compute(), right.compute()];
      if (divisor === 0n) throw this.notWhole('it divides by zero');
      const quotient = dividend / divisor;
      if (quotient * divisor !== dividend) throw this.notWhole('a division leaves a remainder');
      return quotient;
    });
  }

  private power(base: Expression, exponent: bigint): Expression {
    const value = smallValueOf(base);
    if (exponent === 0n) return this.step(0, [base], () => base.compute() ** 0n);
    if (value !== undefined && value * value <= 1n)
      return constant(exponent % 2n === 0n ? value * value : value);
    if (value !== undefined && value > 0n && (value & (value - 1n)) === 0n) {
      return exactly(1n, (bitLength(value) - 1) * Number(exponent), 0n);
    }
    const size = Math.max(base.size, 1) * Number(exponent);
    return this.step(size, [base], () => base.compute() ** exponent);
  }

  private runningProduct(kind: '!' | '#', bound: bigint): Expression {
    const n = Number(bound);
    if (n < 2) return constant(1n);
    // n! ≤ e·√n·(n/e)^n, and n# < e^(1.02n) (Rosser and Schoenfeld).
    const size = kind === '!' ? (n + 0.5) * Math.log2(n) - (n - 1) * Math.LOG2E : 1.02 * n * Math.LOG2E;
    return this.step(size, [], () =>
      productOf(kind === '!' ? Array.from({ length: n }, (_, index) => index + 1) : primesUpTo(n)),
    );
  }

  /** A step is computed at once if it and its operands are small. */
  private step(size: number, operands: readonly Expression[], compute: () => bigint): Expression {
    const small = size <= SMALL_BITS && operands.every((each) => each.shifted && each.size <= SMALL_BITS);
    return small ? constant(compute()) : { size, compute };
  }

  /** An exponent, or the operand of ! or #. */
  private count(plan: Expression): bigint {
    const value = smallValueOf(plan);
    if (value === undefined) throw tooLarge(this.text);
    if (value < 0n) throw this.notWhole('it has a negative exponent or factorial');
    return value;
  }

  private notWhole(cause: string): InputError {
    return new InputError(`${quote(this.text)} is not a whole number: ${cause}. Check the expression.`);
  }
}

/** Sizes every step of the expression, and refuses it if one is too large. */
export function planOf(tree: Tree, text: string): Expression {
  return new Planner(text).plan(tree);
}
