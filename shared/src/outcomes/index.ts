/**
 * What a worker claims about one candidate. Only a residue can be settled by a proof; a verifier decides
 * the other two kinds again in full.
 */
export type Outcome =
  /**
   * Composite by one test to `base`: Proth's, to the least non-residue, or for the other forms Fermat's, to base 3.
   * `res64` is 16 upper-case hex digits.
   */
  | { readonly kind: 'residue'; readonly base: number; readonly res64: string }
  /**
   * Composite by another route. For k·2^n + 1: k ≥ 2^n, a square, or no small non-residue. For the other forms: 1, a
   * multiple of 2 or 3, or a pseudoprime that is too small to take a proof. A larger pseudoprime has the residue 1.
   */
  | { readonly kind: 'composite' }
  | { readonly kind: 'prime' };

/** Up to so many bits of b^n a composite is checked by running its test again. `takesProof` knows each form's limit. */
export const RERUN_MAX_N = 5000;
