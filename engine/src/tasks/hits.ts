import type { Certificate } from '@prothgrid/shared/certificates';
import { present } from '@prothgrid/shared/errors';
import { seededRandom } from '@prothgrid/shared/math';
import { type Decision, proveCandidate } from '@prothgrid/shared/methods';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { withJournal } from '@prothgrid/shared/powers';
import { HardwareError } from '@prothgrid/shared/proth';
import type { Arithmetic } from '@prothgrid/shared/ring';
import type { JournalPlace } from '../checkpoints/storage.js';
import { type Context, journalOf, progressOf } from './context.js';

const MOST_TRIES = 4;

/**
 * The decision on a number that has passed a checked Fermat test. Its proof has no such check, and an arithmetic error
 * would make a prime fail it. So a failure counts only with a factor, or once another try has failed in the very same way.
 */
export function confirmed(
  name: string,
  decide: (arithmetic: Arithmetic) => Decision,
  context: Context,
  place: JournalPlace | undefined,
): { decision: Decision; errors: number } {
  const failures: string[] = [];
  while (failures.length < MOST_TRIES) {
    const journal = journalOf(
      context,
      place && { ...place, folder: `${place.folder}-${failures.length + 1}` },
    );
    const decision = decide(journal ? withJournal(context.arithmetic, journal) : context.arithmetic);
    const failure = `${decision.witness} ${decision.lucasParameter} ${decision.miss}`;
    const isRepeat = failures.includes(failure);
    if (decision.verdict !== 'composite' || decision.factor !== undefined || isRepeat) {
      const errors = failures.length - Number(isRepeat);
      if (errors > 0) context.warnings.push(`An arithmetic error was caught in the proof of ${name}.`);
      return { decision, errors };
    }
    failures.push(failure);
  }
  throw new HardwareError(
    `The proof of ${name} failed in ${MOST_TRIES} different ways, so this machine computes wrong results. ${HardwareError.ADVICE}.`,
  );
}

export interface ProvedHit {
  /** None for a pseudoprime. */
  readonly certificate: Certificate | undefined;
  readonly errors: number;
}

/** Proves candidates that have passed Fermat's test. */
export function proveHits(
  { hits, journal }: { readonly hits: readonly Candidate[]; readonly journal?: JournalPlace | undefined },
  context: Context,
): ProvedHit[] {
  return hits.map((hit, index) => {
    const name = formatCandidate(hit);
    const onProgress = progressOf(context, index, hits.length);
    const prove = (arithmetic: Arithmetic): Decision =>
      proveCandidate(hit, arithmetic, { onProgress, threads: context.threads, random: seededRandom(0n) });
    const { decision, errors } = confirmed(name, prove, context, journal);
    if (decision.verdict === 'probable-prime') throw new Error(`${name} could not be proved prime.`);
    return { certificate: decision.verdict === 'prime' ? present(decision.certificate) : undefined, errors };
  });
}
