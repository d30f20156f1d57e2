import { jacobi, mod } from '../../math/index.js';
import { lucasTerm, raise, strongTest } from '../../powers/index.js';
import type { ProofOf } from '../format.js';
import { res64Of } from '../residue.js';
import { demand, demandOdd, type Claim } from './claim.js';

export function checkFactor({ value }: Claim, { factor }: ProofOf<'factor'>): void {
  demand(factor > 1n && factor < value, 'the factor is not between 1 and the number');
  demand(value % factor === 0n, 'the factor does not divide the number');
}

export function checkWitness({ value, ring, progress }: Claim, { witness }: ProofOf<'witness'>): void {
  demandOdd(value);
  demand(witness % value !== 0n, 'the witness is a multiple of the number');
  demand(!strongTest(ring(), witness, progress).passes, 'the number passes the strong test to the witness');
}

/** Euler's criterion: modulo a prime, a non-residue to the power (N−1)/2 is −1. */
export function checkResidue(claim: Claim, { witness, res64 }: ProofOf<'residue'>): void {
  const { value } = claim;
  demandOdd(value);
  demand(jacobi(witness, value) === -1, 'the Jacobi symbol of the witness is not −1');
  const ring = claim.ring();
  const power = ring.store(raise(ring, ring.load(witness), value >> 1n, claim.progress));
  demand(power !== value - 1n, 'the witness to the power (N−1)/2 is −1');
  demand(res64Of(power) === res64, `the residue is ${res64Of(power)}, not ${res64}`);
}

/** Euler's criterion for traces: modulo a prime with (P² − 4 | N) = −1, V_((N+1)/2) is 2·(P + 2 | N). */
export function checkLucasWitness(claim: Claim, { parameter }: ProofOf<'lucas-witness'>): void {
  const { value } = claim;
  demandOdd(value);
  demand(jacobi(parameter ** 2n - 4n, value) === -1, 'the Jacobi symbol of P² − 4 is not −1');
  const ring = claim.ring();
  const term = ring.store(lucasTerm(ring, ring.load(parameter), (value + 1n) >> 1n, claim.progress));
  demand(term !== mod(BigInt(2 * jacobi(parameter + 2n, value)), value), 'the number passes the Lucas test');
}
