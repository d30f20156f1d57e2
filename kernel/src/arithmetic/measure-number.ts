import { bitLength } from '@prothgrid/shared/math';
import { type Arithmetic, type Modulus, specialModulusOf } from '@prothgrid/shared/ring';
import { KernelArithmetic } from './kernel-arithmetic.js';
import { measureSquaring, noise, type SquaringTimes, timeRuns } from './timing.js';

export interface NumberTimes extends SquaringTimes {
  /** The kernel that squares modulo this number: `bigint` where no other serves it. */
  readonly kernel: string;
  /** Scaled up from a smaller modulus, since one squaring would take too long. */
  readonly estimated?: true;
}

/** BigInt's division takes about a second at this size. Montgomery's reduction needs several to start. */
const MOST_DIVIDED_BITS = 2 ** 23;

/** `measureSquaring` for any modulus ≥ 2, whose form may be stated. It takes seconds at most, whatever the size. */
export function measureNumber(
  arithmetic: Arithmetic,
  modulus: bigint,
  seconds: number,
  stated?: Modulus,
): NumberTimes {
  const binary = specialModulusOf(modulus);
  const bits = bitLength(modulus);
  const isNative = arithmetic instanceof KernelArithmetic;
  const form = binary ?? stated;
  const isSpecial =
    isNative && form !== undefined && (binary !== undefined || arithmetic.hasTransformFor(form));
  if (bits > MOST_DIVIDED_BITS && !isSpecial) {
    const smaller = binary
      ? (binary.k << BigInt(MOST_DIVIDED_BITS - 64)) + BigInt(binary.c)
      : noise(MOST_DIVIDED_BITS, 'modulus');
    const { kernel, latency } = measureNumber(arithmetic, smaller, seconds);
    const scaled = (latency * bits * Math.log2(bits)) / (MOST_DIVIDED_BITS * Math.log2(MOST_DIVIDED_BITS));
    return { kernel, latency: scaled, throughput: scaled, estimated: true };
  }
  const kernel = isNative && arithmetic.serves(modulus, form) ? arithmetic.name : 'bigint';
  if (form !== undefined) return { kernel, ...measureSquaring(arithmetic, form, seconds) };
  const ring = arithmetic.ring(modulus);
  const latency = timeRuns(ring, ring.load(noise(bits, 'timing')), seconds);
  return { kernel, latency, throughput: latency };
}
