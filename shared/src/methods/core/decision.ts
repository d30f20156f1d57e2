import { certify, type Certificate, type Proof } from '../../certificates/index.js';
import type { Candidate } from '../../numbers/index.js';

export type MethodName =
  | 'auto'
  | 'proth'
  | 'pepin'
  | 'sze'
  | 'sze-deterministic'
  | 'trial-division'
  | 'fermat'
  | 'solovay-strassen'
  | 'miller-rabin'
  | 'miller-grh'
  | 'pratt'
  | 'n-minus-1'
  | 'n-plus-1'
  | 'combined'
  | 'lucas-lehmer'
  | 'lucas'
  | 'bpsw'
  | 'atkin'
  | 'generalized-proth'
  | 'aks';

/** What settled a number: a method, or the discovery that the number is a square. */
export type Route = Exclude<MethodName, 'auto'> | 'perfect-power';

/** The verdict on one number, with its evidence. Plain data: it can cross to another thread. */
export interface Decision {
  readonly value: bigint;
  /** The value as k·b^n ± 1, where it was given in a form other than k·2^n + 1. */
  readonly candidate?: Candidate;
  readonly verdict: 'prime' | 'composite' | 'probable-prime';
  readonly method: Route;
  /** The base that proves the verdict. */
  readonly witness?: bigint;
  /** The P of the Lucas sequence V(P, 1) that proves the verdict. */
  readonly lucasParameter?: bigint;
  /** A proper factor, not always a prime one. */
  readonly factor?: bigint;
  /** Of a Proth test to the least non-residue, a Fermat test to base 3 or a Lucas–Lehmer test that a composite failed. */
  readonly res64?: string;
  /** The low 64 bits of the power at which a proof from N ± 1 failed. Two faulty computations would not agree on it. */
  readonly miss?: bigint;
  /** How many bases a probable prime passed. */
  readonly rounds?: number;
  /** A composite passes those rounds with probability at most 2^−errorBits. Only for random bases. */
  readonly errorBits?: number;
  readonly assumes?: 'GRH';
  /** Present for every `prime` and every `composite`. */
  readonly certificate?: Certificate;
}

/** The decision that a proof amounts to. `supports` prove the primes that it relies on. */
export function proven(
  value: bigint,
  method: Route,
  proof: Proof,
  supports: readonly Certificate[] = [],
  candidate?: Candidate,
): Decision {
  const certificate = certify(value, proof, supports, candidate);
  return {
    value,
    verdict: certificate.verdict,
    method,
    ...('witness' in proof && { witness: proof.witness }),
    ...('parameter' in proof && { lucasParameter: proof.parameter }),
    ...('factor' in proof && { factor: proof.factor }),
    ...('res64' in proof && { res64: proof.res64 }),
    certificate,
  };
}

export function factored(value: bigint, method: Route, factor: bigint): Decision {
  return proven(value, method, { kind: 'factor', factor });
}

export function probable(
  value: bigint,
  method: Route,
  details: Pick<Decision, 'rounds' | 'errorBits' | 'assumes'> = {},
): Decision {
  return { value, verdict: 'probable-prime', method, ...details };
}
