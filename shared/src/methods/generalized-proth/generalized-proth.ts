import { naturalLog, product, totient } from '../../math/index.js';
import {
  countSideDivisors,
  CYCLOTOMIC_MAX_BITS,
  CYCLOTOMIC_PRIMES,
  cyclotomicPart,
  CyclotomicRing,
  MAX_SIDE_DIVISORS,
  round,
  sideDivisor,
  type CyclotomicPart,
} from '../../powers/index.js';
import { factored, proven, type Decision } from '../core/decision.js';
import { decideByStrongTest, decideTrivial, findEvidence } from '../core/evidence.js';
import { doesNotApply, limitSize, randomBase, show, type Task } from '../core/task.js';
import { trialDivision } from '../trial-division.js';
import { testElement } from './element.js';
import { searchNonResidues, type NonResidue } from './symbol.js';

const METHOD = 'generalized-proth';
/** Bits of N, times products for each bit. */
const MAX_PRODUCTS = 2 ** 24;
/** An m-th power has no non-residue, so the search looks for a witness after each run of this many failures. */
const PATIENCE = 32;

/** The least m with m^s > √N (Theorem 2), or else the fewest m^s whose product is (Theorem 3). */
function chooseParts({ value }: Task): CyclotomicPart[] | undefined {
  // Reciprocity (Proposition 4.1) needs s ≥ 2. The Jacobi symbol, which serves for m = 2, does not.
  const usable = CYCLOTOMIC_PRIMES.flatMap((m) => cyclotomicPart(value, m) ?? []).filter(
    ({ m, power }) => m === 2 || power > m,
  );
  const single = usable.find(({ power }) => power * power > value);
  if (single) return [single];
  const parts: CyclotomicPart[] = [];
  for (const part of usable.sort((a, b) => (a.power < b.power ? 1 : -1))) {
    if (countSideDivisors([...parts, part]) > MAX_SIDE_DIVISORS) continue;
    parts.push(part);
    if (product(parts.map(({ power }) => power)) ** 2n > value) return parts;
  }
  return undefined;
}

function explainForm({ value, explain }: Task, parts: readonly CyclotomicPart[]): void {
  if (!explain) return;
  const modulus = product(parts.map(({ power }) => power));
  const multiplier = (2n * value + modulus) / (2n * modulus);
  const powers = parts.map(({ m, power }) => `${m}^${Math.round(naturalLog(power) / Math.log(m))}`).join('·');
  explain(`N = A·${powers} + ω, with A = ${show(multiplier)} and ω = ${show(value - multiplier * modulus)}.`);
}

function findNonResidue(task: Task, m: number): NonResidue | Decision {
  const search = searchNonResidues(task.value, m);
  for (let attempts = 1; ; attempts++) {
    const found =
      search.next().value ??
      (attempts % PATIENCE === 0 && decideByStrongTest(task, METHOD, randomBase(task)));
    if (found) return found;
  }
}

/** Theorem 2(3) for one m: the element that passes it, or the verdict "composite". */
function testPart(task: Task, part: CyclotomicPart): bigint[] | Decision {
  const { m, order, groupOrder } = part;
  const base = findNonResidue(task, m);
  if ('verdict' in base) return base;
  task.explain?.(
    `In Z[ζ_${m}], a = [${base.coefficients.join(', ')}] has norm ${base.norm}, and (N/a)_${m} = ζ^${base.index}.`,
  );
  const field = new CyclotomicRing(task.ring(), m);
  const element = testElement(field, task.value, part, base);
  const passes =
    field.primitiveRootIndex(field.power(element, groupOrder / BigInt(m), task.progress)) === base.index;
  task.explain?.(`(a^τγ)^(Φ_${order}(N)/${m}) ${passes ? '≡' : '≢'} ζ^${base.index} (mod N).`);
  return passes ? field.store(element) : findEvidence(task, METHOD);
}

/** The generalized Proth test of N = A·m^s + ω, where ω is a root of unity modulo m^s. It finds m and s itself. */
export function generalizedProth(task: Task): Decision {
  const { value } = task;
  limitSize(task, METHOD, CYCLOTOMIC_MAX_BITS, 'auto');
  const trivial = decideTrivial(task);
  if (trivial) return trivial;
  const parts = chooseParts(task);
  if (!parts) {
    // With s = 1 every x is a root of unity, and the side condition alone is the whole test.
    if (CYCLOTOMIC_PRIMES.some((m) => value < m * m)) return trialDivision(task);
    const form =
      'it needs A·m^s+ω with m^s > √N, m made of primes up to 31, and ω a root of unity modulo m^s';
    throw doesNotApply(METHOD, form, 'Use auto');
  }
  const productsForEachBit = parts.reduce((sum, { m, order }) => sum + (m - 1) ** 2 * totient(order), 0);
  limitSize(task, METHOD, Math.floor(MAX_PRODUCTS / productsForEachBit), 'auto');
  explainForm(task, parts);

  const divisor = CYCLOTOMIC_PRIMES.map(BigInt).find((m) => m < value && value % m === 0n);
  if (divisor) {
    task.explain?.(`${divisor} divides N.`);
    return factored(value, METHOD, divisor);
  }
  const factor = sideDivisor(value, parts);
  task.explain?.(`Side condition: ${factor ? show(factor) : 'no root of unity modulo m^s'} divides N.`);
  if (factor) return factored(value, METHOD, factor);
  const elements = [];
  for (const [index, part] of parts.entries()) {
    const element = testPart({ ...task, progress: round(task.progress, index, parts.length) }, part);
    if (!Array.isArray(element)) return element;
    elements.push({ m: part.m, element });
  }
  return proven(value, METHOD, { kind: METHOD, parts: elements });
}
