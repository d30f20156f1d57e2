import { leastNonResidue } from '../../methods/proth/base.js';
import { type Candidate, formOf, hasProthForm, isProthNumber } from '../../numbers/index.js';
import { type Claim, NOT_PROTH, type Statement } from './claims.js';

/** The test that PRST has announced for a number. Its result does not say which test it was. */
export interface Announced {
  readonly isProth: boolean;
  readonly base: number | undefined;
}

const OTHER_BASE = 'the test had another base than the least non-residue';
const NOT_FERMAT = 'the residue is not from a base-3 Fermat test';
const UNKNOWN_BASE = 'PRST chooses its own base for such a number, and only its screen or log shows which';

/** Why a residue that is worded as a Proth residue is not the one that we would get. */
function doubtOfProth(candidate: Candidate | undefined, base: number | undefined): string | undefined {
  // For any other number these programs print a Fermat residue, in the same words.
  if (candidate === undefined || !isProthNumber(candidate)) return NOT_PROTH;
  if (base === undefined) return undefined;
  const least = leastNonResidue(candidate, { passOverFactors: true });
  return least.kind === 'base' && least.base === base ? undefined : OTHER_BASE;
}

/** PRST takes a non-residue for Pocklington's test where N − 1 has n twos or more, and 3 for all else. */
function hasOwnBaseInPrst(candidate: Candidate): boolean {
  const { b, c } = formOf(candidate);
  return c === 1 && (b % 2 === 0 || candidate.k % (1n << BigInt(Math.min(candidate.n, 64))) === 0n);
}

/** Why a residue that is worded as a Fermat residue may not be 3^(N−1). */
function doubtOfFermat(candidate: Candidate, claim: Claim, announced?: Announced): string | undefined {
  if (announced !== undefined) return announced.isProth || announced.base !== 3 ? NOT_FERMAT : undefined;
  const isFromPrst = claim.res64 !== undefined;
  return isFromPrst && hasOwnBaseInPrst(candidate) ? UNKNOWN_BASE : undefined;
}

/**
 * The claim, with a residue only if it is the one that the grid keeps for this number: Proth's for k·2^n + 1, and
 * 3^(N−1) for every other form.
 */
export function comparableClaim(
  candidate: Candidate | undefined,
  { claim, base, fermat }: Omit<Statement, 'number'> & { readonly claim: Claim },
  announced: Announced | undefined,
): Claim {
  const { verdict } = claim;
  if (candidate === undefined || hasProthForm(candidate)) {
    if (claim.res64 === undefined) return claim;
    const doubt = announced?.isProth === false ? NOT_PROTH : doubtOfProth(candidate, base);
    return doubt === undefined ? claim : { verdict, incomparable: doubt };
  }
  if (fermat === undefined)
    return claim.res64 === undefined && claim.incomparable !== NOT_PROTH
      ? claim
      : { verdict, incomparable: NOT_FERMAT };
  const doubt = doubtOfFermat(candidate, claim, announced);
  return doubt === undefined ? { verdict, res64: fermat } : { verdict, incomparable: doubt };
}
