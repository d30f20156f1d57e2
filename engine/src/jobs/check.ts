import { present } from '@prothgrid/shared/errors';
import { baseOf } from '@prothgrid/shared/methods';
import { formatCandidate, hasProthForm } from '@prothgrid/shared/numbers';
import type { Outcome } from '@prothgrid/shared/outcomes';
import { takesProof } from '@prothgrid/shared/proofs';
import type { Checked, CheckpointOptions, CheckRequest, Claim } from '../pool/api.js';
import type { ProofVerdict } from '../tasks/check-proofs.js';
import { pseudoprimeOutcome } from '../tasks/outcomes.js';
import type { Call } from '../threads/call.js';
import { OTHERS_IN_A_TASK, testCost } from './cost.js';
import { slices, sum } from './lists.js';
import { checkProofs, proofCost } from './proofs.js';
import { testCandidates } from './test.js';

/** Ends the work on a list of claims, since one is false. */
class Refuted extends Error {}

/** A claim, and its place in the list. */
type Entry = Claim & { readonly index: number };

/**
 * Holds each claim to its proof, and then runs the whole test of each prime and of each number that no proof
 * has settled. The first false claim ends all of it, so a liar buys little of the checker's time.
 */
export async function checkClaims(call: Call, { claims, checkpoint }: CheckRequest): Promise<Checked[]> {
  const hearing = new Hearing(call, claims);
  try {
    await hearing.conduct(checkpoint);
  } catch (error) {
    if (!(error instanceof Refuted)) throw error;
    return claims.map(
      (_, index) => hearing.checked.get(index) ?? { valid: false, reason: error.message, unchecked: true },
    );
  }
  return claims.map((_, index) => present(hearing.checked.get(index)));
}

class Hearing {
  readonly checked = new Map<number, Checked>();
  readonly #call: Call;
  readonly #entries: readonly Entry[];

  constructor(call: Call, claims: readonly Claim[]) {
    this.#call = call;
    this.#entries = claims.map((claim, index) => ({ ...claim, index }));
  }

  async conduct(checkpoint: CheckpointOptions | undefined): Promise<void> {
    const call = this.#call;
    const entries = this.#entries;
    const bases = entries.map(({ candidate }) => baseOf(candidate));
    for (const entry of entries) this.#checkRoute(entry, bases[entry.index]);
    call.throwIfAborted();

    const proved = entries.filter(hasProof);
    const rerun = entries.filter((entry) => !hasProof(entry) || entry.outcome.kind === 'prime');
    call.foresee(
      sum([
        ...proved.map(({ candidate }) => proofCost(candidate)),
        ...rerun.map(({ candidate }) => testCost(candidate)),
      ]),
    );
    await checkProofs(call, proved, (at, verdict) => this.#weighProof(present(proved[at]), verdict));

    const open = entries.filter(({ index }) => !this.checked.has(index));
    await this.#decide(open.filter(({ index }) => bases[index] === undefined));
    await this.#rerun(
      open.filter(({ index }) => bases[index] !== undefined),
      checkpoint,
    );
  }

  /** A number with a base is prime or has a residue. Any other claim must not buy its whole test. */
  #checkRoute(entry: Entry, base: number | undefined): void {
    if (base === undefined || entry.outcome.kind !== 'composite' || !takesProof(entry.candidate)) return;
    const name = formatCandidate(entry.candidate);
    this.#refute(entry, `${name} is called composite with no residue, though it has the base ${base}`);
  }

  #weighProof(entry: Entry, verdict: ProofVerdict): void {
    const name = formatCandidate(entry.candidate);
    if (verdict.kind === 'false')
      return this.#refute(entry, `the proof for ${name} is false: ${verdict.reason}`);
    const shown: Outcome = verdict.kind === 'prime' ? verdict : { ...verdict, kind: 'residue' };
    if (verdict.kind === 'composite') {
      if (this.#agrees(entry, shown)) this.checked.set(entry.index, { valid: true, evidence: 'proof' });
    } else if (verdict.kind !== 'prime' || !claimsPseudoprime(entry)) {
      // Only the whole test can settle this number, and it is not run for a claim that its own proof denies.
      this.#agrees(entry, shown, `by its own proof, ${name}`);
    }
  }

  /** The numbers that no one test decides. */
  #decide(entries: readonly Entry[]): Promise<void> {
    return this.#call.spread(
      slices(entries, OTHERS_IN_A_TASK),
      () => 0,
      async (slice) => {
        const decided = await this.#call.run(
          'certifyCandidates',
          slice.map(({ candidate }) => candidate),
        );
        decided.forEach(({ outcome, certificate }, at) => {
          const entry = present(slice[at]);
          if (!this.#agrees(entry, outcome)) return;
          const evidence = certificate === undefined ? 'rerun' : 'certificate';
          this.checked.set(entry.index, { valid: true, evidence, certificate });
        });
      },
    );
  }

  async #rerun(entries: readonly Entry[], checkpoint: CheckpointOptions | undefined): Promise<void> {
    if (entries.length === 0) return;
    await testCandidates(this.#call, {
      candidates: entries.map(({ candidate }) => candidate),
      proofs: false,
      checkpoint,
      onOutcome: (at, truth, certificate) => {
        const entry = present(entries[at]);
        if (!this.#agrees(entry, truth)) return;
        if (truth.kind !== 'prime') this.checked.set(entry.index, { valid: true, evidence: 'rerun' });
        else if (certificate)
          this.checked.set(entry.index, { valid: true, evidence: 'certificate', certificate });
      },
    });
    const primes = entries.filter(
      ({ candidate, outcome }) => outcome.kind === 'prime' && hasProthForm(candidate),
    );
    if (primes.length === 0) return;
    const certificates = await this.#call.run(
      'certifyPrimes',
      primes.map(({ candidate }) => candidate),
    );
    primes.forEach(({ index }, at) => {
      this.checked.set(index, {
        valid: true,
        evidence: 'certificate',
        certificate: present(certificates[at]),
      });
    });
  }

  /** Refutes the claim if it is not the truth. */
  #agrees(entry: Entry, truth: Outcome, subject = formatCandidate(entry.candidate)): boolean {
    const [claimed, found] = [describe(entry.outcome), describe(truth)];
    if (claimed !== found) this.#refute(entry, `${subject} is ${found}, not ${claimed}`);
    return claimed === found;
  }

  #refute({ index }: Entry, reason: string): void {
    this.checked.set(index, { valid: false, reason });
    this.#call.abort(new Refuted(reason));
  }
}

function hasProof(entry: Entry): entry is Entry & { proof: Uint8Array } {
  return entry.outcome.kind !== 'composite' && entry.proof !== undefined && takesProof(entry.candidate);
}

/** Its proof ends as a prime's does. */
function claimsPseudoprime({ candidate, outcome }: Entry): boolean {
  return !hasProthForm(candidate) && describe(outcome) === describe(pseudoprimeOutcome(candidate));
}

function describe(outcome: Outcome): string {
  if (outcome.kind === 'residue') return `composite with residue ${outcome.res64} to base ${outcome.base}`;
  return outcome.kind === 'prime' ? 'prime' : 'composite with no residue';
}
