import { decisiveBases, splitTwos } from '../../math/index.js';
import { lucasTerm, raise, strongTest } from '../../powers/index.js';
import { TRIAL_DIVISION_LIMIT, type ProofOf } from '../format.js';
import { demand, demandOdd, type Claim } from './claim.js';

export function checkProth(claim: Claim, { witness }: ProofOf<'proth'>): void {
  const { value } = claim;
  demandOdd(value);
  const { odd, twos } = splitTwos(value - 1n);
  demand(odd >> BigInt(twos) === 0n, 'Proth’s theorem needs k < 2^n');
  const ring = claim.ring();
  const power = ring.store(raise(ring, ring.load(witness), value >> 1n, claim.progress));
  demand(power === value - 1n, 'the witness to the power (N−1)/2 is not −1');
}

export function checkTrialDivision({ value }: Claim): void {
  demand(value < TRIAL_DIVISION_LIMIT, 'the number is too large for trial division');
  const small = Number(value);
  for (let divisor = 2; divisor * divisor <= small; divisor += divisor === 2 ? 1 : 2) {
    if (Math.floor(small / divisor) * divisor === small) demand(false, `${divisor} divides the number`);
  }
}

export function checkFixedBases(claim: Claim, { bases }: Pick<ProofOf<'fixed-bases'>, 'bases'>): void {
  demandOdd(claim.value);
  demand(
    bases.join() === decisiveBases(claim.value)?.join(),
    'these are not the bases that decide the number',
  );
  const ring = claim.ring();
  for (const base of bases)
    demand(strongTest(ring, base).passes, `${base} shows that the number is composite`);
}

export function checkLucasLehmer(claim: Claim): void {
  const { value } = claim;
  demand(value >= 7n && (value & (value + 1n)) === 0n, 'the Lucas–Lehmer test needs 2^p − 1 with p > 2');
  const ring = claim.ring();
  const last = ring.store(lucasTerm(ring, ring.load(4n), (value + 1n) >> 2n, claim.progress));
  demand(last === 0n, 'the Lucas–Lehmer sequence does not end in 0');
}
