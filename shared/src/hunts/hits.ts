// What makes a k a hit. Every member is proved prime here, whatever brought it to notice.
import { decideCandidate, type Decision } from '../methods/index.js';
import { valueOf } from '../numbers/index.js';
import { type FermatNumber, squaringsToOpposite } from '../questions/fermat-divisors.js';
import type { Arithmetic } from '../ring/index.js';
import { type Hunt, membersOf } from './line.js';

/** The decision on each member, if all are prime. A member is tested only if those before it are prime. */
export function proveMembers(
  hunt: Hunt,
  k: bigint,
  n: number,
  arithmetic: Arithmetic,
): Decision[] | undefined {
  const decisions: Decision[] = [];
  for (const member of membersOf(hunt, k, n)) {
    const decision = decideCandidate(member, arithmetic);
    if (decision.verdict !== 'prime') return undefined;
    decisions.push(decision);
  }
  return decisions;
}

/**
 * The number base^(2^m) + 1 that k·2^n + 1 divides, if there is one with m < n. That shows nothing of whether it is
 * prime: 19009615·2^14 + 1 is the product of two factors of F_11.
 */
export function fermatMultipleOf(
  k: bigint,
  n: number,
  base: number,
  arithmetic: Arithmetic,
): FermatNumber | undefined {
  const ring = arithmetic.ring(valueOf({ k, n }));
  const m = squaringsToOpposite(ring, ring.load(BigInt(base)), ring.load(1n), n);
  return m === undefined ? undefined : { a: base, b: 1, m };
}
