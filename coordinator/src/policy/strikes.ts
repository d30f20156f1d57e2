export interface Offence {
  /**
   * A failure is a job that gave no usable result, and a falsehood is a result that is wrong. A bluff is a
   * falsehood that took a long test to refute, since it came with no proof; or one that only a sample could show.
   */
  readonly kind: 'failure' | 'falsehood' | 'bluff';
  readonly reason: string;
}

/** A volunteer is shut out at this many. */
export const MOST_STRIKES = 3;
const STRIKES = { failure: 0.5, falsehood: 1, bluff: MOST_STRIKES };

/** What is left of a volunteer's strikes after each good job. */
export const STRIKE_DECAY = 0.9;

/** A failure on the operator's own machine more likely shows a bad job, which is set aside instead. */
export function strikesFor({ kind }: Offence, trusted: boolean): number {
  return trusted && kind === 'failure' ? 0 : STRIKES[kind];
}
