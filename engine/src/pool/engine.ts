import { setMaxListeners } from 'node:events';
import type { CertificateCheck } from '@prothgrid/shared/certificates';
import { present } from '@prothgrid/shared/errors';
import type { Line, PackedList } from '@prothgrid/shared/hunts';
import { bitsOf, type Candidate, WIDE_N } from '@prothgrid/shared/numbers';
import type { Bitmap } from '@prothgrid/shared/regions';
import { checkFactors } from '../jobs/sieve.js';
import type { ProofVerdict } from '../tasks/check-proofs.js';
import type { Call } from '../threads/call.js';
import type * as api from './api.js';
import { Calculator } from './calculator.js';
import { nodePlatform } from './node-threads.js';

/** All the heavy work of a process under Node: a worker's, a verifier's and a command's. */
export class Engine extends Calculator {
  constructor(options: api.EngineOptions) {
    super(options, nodePlatform(options));
  }

  /** Checks what a stranger claims, trusting nothing: all proofs first, then whole tests, up to the first false claim. */
  check(request: api.CheckRequest): Promise<api.Checked[]> {
    return this.call(request, async (call) => (await import('../jobs/check.js')).checkClaims(call, request));
  }

  /** Checks the certificate of one number, given as its JSON text. */
  checkCertificate(json: string, options: api.CallOptions = {}): Promise<CertificateCheck> {
    return this.call(options, (call) => call.runAlone('checkNumberCertificate', json, true));
  }

  /** What one proof shows by itself, with no test to fall back on. */
  checkProof(candidate: Candidate, proof: Uint8Array, options: api.CallOptions = {}): Promise<ProofVerdict> {
    return this.call(options, async (call) => {
      const { checkProofs } = await import('../jobs/proofs.js');
      return present((await checkProofs(call, [{ candidate, proof }]))[0]);
    });
  }

  /** Whether each milestone follows from the one before: see `chainHolds`. */
  checkChain({ candidate, start, done, milestones, ...options }: api.ChainRequest): Promise<boolean> {
    return this.call(options, (call) =>
      call.runAlone('checkChain', { candidate, start, done, milestones }, bitsOf(candidate) >= WIDE_N),
    );
  }

  checkFactors(request: api.FactorsRequest): Promise<{ valid: true } | api.Refusal> {
    return this.call(request, (call) => checkFactors(call, request));
  }

  /** The small sieve, with each removal confirmed. Rejects with a `HardwareError` if that fails again and again. */
  prepare(request: api.PrepareRequest): Promise<api.Prepared> {
    const { region, members } = request;
    return this.call(request, (call) => call.run('prepareRegion', { region, members }));
  }

  /** The cells of a line of pairs in which no member has a proper prime factor up to `depth`. */
  prepareList(line: Line, depth: bigint, options: api.CallOptions = {}): Promise<PackedList> {
    return this.call(options, (call) => call.runAlone('prepareList', { line, depth }, false));
  }

  /** The members (by default every cell) with no proper prime factor up to `depth`, and no algebraic one. */
  survivors(request: api.SurvivorsRequest): Promise<Bitmap> {
    const { region, members, depth } = request;
    return this.call(request, (call) => call.run('findSurvivors', { region, members, depth }));
  }

  /** What the small sieve removes a candidate by, if it does. */
  smallFactor(
    { k, n, form }: Candidate,
    options: api.CallOptions = {},
  ): Promise<api.SmallFactor | undefined> {
    return this.call(options, (call) => call.run('findSmallFactor', { k, n, form }));
  }

  /** The questions that are asked of every prime, or a part of them. */
  study(
    { k, n, form }: Candidate,
    options: api.CallOptions & { part?: api.StudyPart } = {},
  ): Promise<api.Study> {
    return this.call(options, (call) =>
      call.runAlone('studyPrime', { k, n, form, part: options.part }, bitsOf({ n, form }) >= WIDE_N),
    );
  }

  /** All of those questions, of many small primes. */
  studyAll(primes: readonly Candidate[], options: api.CallOptions = {}): Promise<api.Study[]> {
    return this.call(options, (call) => call.run('studyPrimes', primes));
  }

  /** Any number of calls may share one signal. */
  override call<T>(options: api.CallOptions, job: (call: Call) => Promise<T>): Promise<T> {
    if (options.signal !== undefined) setMaxListeners(0, options.signal);
    return super.call(options, job);
  }
}
