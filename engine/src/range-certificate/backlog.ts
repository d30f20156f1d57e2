import { present } from '@prothgrid/shared/errors';
import { type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { formatDuration } from '@prothgrid/shared/units';
import { testCost } from '../jobs/cost.js';
import { sum } from '../jobs/lists.js';
import { checkProofs } from '../jobs/proofs.js';
import { testCandidates } from '../jobs/test.js';
import type { CallOptions, Engine } from '../pool/index.js';
import type { Call } from '../threads/call.js';
import { Invalid } from './bytes.js';

const PROOF_BYTES_FOR_EACH_THREAD = 4 * 2 ** 20;
const ITEMS_AT_ONCE = 4096;
/** Tests that will take longer than this are announced, so that the wait is not taken for a hang. */
const LONG_SECONDS = 120;

interface Work {
  readonly proofs: { candidate: Candidate; proof: Uint8Array }[];
  readonly tests: { candidate: Candidate; prime: boolean }[];
  bytes: number;
}

/**
 * The entries that need the kernel. They are gathered to fill its lanes and checked while the file is read
 * on, two batches at a time at most, so memory does not grow with the file.
 */
export class Backlog {
  /** Proofs that were inconclusive, so that their numbers were tested after all. */
  readonly inconclusive: { count: number; cost: number } = { count: 0, cost: 0 };
  readonly #engine: Engine;
  readonly #options: CallOptions;
  readonly #stop = new AbortController();
  #work: Work = { proofs: [], tests: [], bytes: 0 };
  #underWay: Promise<void>[] = [];
  #sentUpTo = 0;
  #checkedUpTo = 0;

  /** `onProgress` hears the position in the file up to which all is checked. */
  constructor(engine: Engine, options: CallOptions) {
    this.#engine = engine;
    this.#options = options;
  }

  get isFull(): boolean {
    const { proofs, tests, bytes } = this.#work;
    const { threads } = this.#engine;
    if (proofs.length + tests.length >= ITEMS_AT_ONCE) return true;
    return bytes >= PROOF_BYTES_FOR_EACH_THREAD * threads && proofs.length >= threads;
  }

  addProof(candidate: Candidate, proof: Uint8Array): void {
    // A copy, or a short proof would keep its whole frame alive.
    this.#work.proofs.push({ candidate, proof: new Uint8Array(proof) });
    this.#work.bytes += proof.length;
  }

  addTest(candidate: Candidate, prime: boolean): void {
    this.#work.tests.push({ candidate, prime });
  }

  /** Starts on what has been gathered, which the file holds up to `position`, and waits for the batch before. */
  async send(position: number): Promise<void> {
    const [work, from] = [this.#work, this.#sentUpTo];
    this.#work = { proofs: [], tests: [], bytes: 0 };
    this.#sentUpTo = position;
    let reported = 0;
    const onProgress = (fraction: number): void => {
      this.#checkedUpTo += (fraction - reported) * (position - from);
      reported = fraction;
      this.#options.onProgress?.(this.#checkedUpTo);
    };
    const options = { ...this.#options, signal: this.#stop.signal, onProgress };
    const checked = this.#engine.call(options, (call) => this.#check(call, work));
    // One false entry settles the matter, so the other batch need not finish.
    this.#underWay.push(checked.catch((error: unknown) => this.abort(error)));
    if (this.#underWay.length > 1) await this.#underWay.shift();
    this.throwIfFailed();
  }

  async finish(position: number): Promise<void> {
    await this.send(position);
    await this.settled();
    this.throwIfFailed();
  }

  abort(reason: unknown): void {
    this.#stop.abort(reason);
  }

  throwIfFailed(): void {
    this.#stop.signal.throwIfAborted();
  }

  async settled(): Promise<void> {
    await Promise.all(this.#underWay);
  }

  async #check(call: Call, { proofs, tests }: Work): Promise<void> {
    const seconds = sum(tests.map(({ candidate }) => testCost(candidate))) / 1e6 / call.threads;
    if (seconds > LONG_SECONDS) {
      call.warn(
        `The file asks for whole tests of ${tests.length} numbers here: about ${formatDuration(seconds)}.`,
      );
    }
    (await checkProofs(call, proofs)).forEach((verdict, index) => {
      const { candidate } = present(proofs[index]);
      if (verdict.kind === 'false')
        throw new Invalid(`the proof for ${formatCandidate(candidate)} is false: ${verdict.reason}`);
      if (verdict.kind === 'composite') return;
      tests.push({ candidate, prime: false });
      this.inconclusive.count++;
      this.inconclusive.cost += testCost(candidate);
    });
    const { outcomes } = await testCandidates(call, {
      candidates: tests.map(({ candidate }) => candidate),
      proofs: false,
    });
    tests.forEach(({ candidate, prime }, index) => {
      if ((outcomes[index]?.kind === 'prime') === prime) return;
      const [truth, claim] = prime ? ['composite', 'prime'] : ['prime', 'composite'];
      throw new Invalid(`${formatCandidate(candidate)} is ${truth}, but the file calls it ${claim}`);
    });
  }
}
