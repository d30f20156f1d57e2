import { measureSquaring, squaringCost } from '@prothgrid/kernel/arithmetic';
import { valueOf } from '@prothgrid/shared/numbers';
import { modulusOfCandidate, HardwareError, planRun, ProthRun } from '@prothgrid/shared/proth';
import { type Arithmetic, bigintArithmetic, type Modulus, modulusOf } from '@prothgrid/shared/ring';
import type { SelfTest } from '../pool/api.js';
import { LARGEST_N } from '../pool/largest-n.js';
import type { Context } from './context.js';
import { huntBlock } from './hunts.js';

/** Published primes, each with its least non-residue. */
const PRIMES = [
  { candidate: { k: 3n, n: 3168 }, base: 11 },
  { candidate: { k: 3n, n: 3189 }, base: 5 },
];

/** Around a divisor of F_118, with its checksum by PARI/GP. A wrong block would have this machine's volunteer banned. */
const BLOCK = {
  line: { hunt: 'divisors', n: 120, firstK: 1_527_888_802_614_001n, cells: 512 },
  depth: 1000n,
  bases: [2],
} as const;
const BLOCK_CHECKSUM = 8_506_170_512_951_924_281n;

const TIMED_FORM: Modulus = { k: 1201n, n: 50_000, c: 1 };
const TIMED_SECONDS = 0.1;

/** One for each of the kernel's ways: weights in lanes, zero padding, and one large number. */
const COMPARED_FORMS: readonly Modulus[] = [
  TIMED_FORM,
  { k: 2n ** 61n - 1n, n: 9000, c: 1 },
  { k: 3n, n: LARGEST_N ?? 600_000, c: 1 },
];

export function selfTest(_: undefined, context: Context): SelfTest {
  const { arithmetic } = context;
  const isSound =
    provesKnownPrimes(arithmetic) &&
    COMPARED_FORMS.every((form) => agreesWithBigint(arithmetic, form)) &&
    huntBlock(BLOCK, context).checksum === BLOCK_CHECKSUM;
  if (!isSound) {
    throw new HardwareError(
      `The ${arithmetic.name} kernel failed its self-test. ${HardwareError.ADVICE}, or set PROTHGRID_KERNEL to another kernel.`,
    );
  }
  const { throughput } = measureSquaring(arithmetic, TIMED_FORM, TIMED_SECONDS);
  return { kernel: arithmetic.name, speed: squaringCost(TIMED_FORM) / throughput };
}

function provesKnownPrimes(arithmetic: Arithmetic): boolean {
  const ring = arithmetic.lanes(PRIMES.map(({ candidate }) => modulusOfCandidate(candidate)));
  const run = new ProthRun(ring, planRun(PRIMES));
  const results = run.finish();
  return (
    run.errors === 0 &&
    PRIMES.every(({ candidate }, lane) => results[lane]?.residue === valueOf(candidate) - 1n)
  );
}

function agreesWithBigint(arithmetic: Arithmetic, form: Modulus): boolean {
  // The digits of a quotient by a prime of long period look random.
  const dense = modulusOf(form) / 1_000_003n;
  const [ours, oracle] = [arithmetic, bigintArithmetic].map((source) => {
    const ring = source.lanes([form]);
    return ring.store(ring.square(ring.load([dense]), 3))[0];
  });
  return ours === oracle;
}
