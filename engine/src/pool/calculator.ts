import type { Candidate } from '@prothgrid/shared/numbers';
import { huntBlocks, savedHuntFraction, sievePairs } from '../jobs/hunts.js';
import { savedSieveFraction, sieveInterval } from '../jobs/sieve.js';
import { measureTeams } from '../jobs/teams.js';
import { savedTestFraction, testCandidates } from '../jobs/test.js';
import type { Call } from '../threads/call.js';
import type { Platform } from '../threads/platform.js';
import { Threads } from '../threads/threads.js';
import type * as api from './api.js';

/** A worker's heavy work, off its event loop, on any platform. Calls that overlap share the threads in turns. */
export class Calculator {
  readonly threads: number;
  readonly #threads: Threads;

  constructor(options: api.EngineOptions, platform: Platform) {
    if (!Number.isInteger(options.threads) || options.threads < 1) {
      throw new RangeError(`An engine needs at least one thread, not ${options.threads}.`);
    }
    this.threads = options.threads;
    this.#threads = new Threads(options, platform);
  }

  /** The candidates' outcomes, in order. Rejects with a `HardwareError` if arithmetic errors repeat. */
  test(request: api.TestRequest): Promise<api.TestResult> {
    return this.call(request, (call) => testCandidates(call, request));
  }

  /** The least prime of the interval that divides each survivor that has one, by ascending cell. */
  sieve(request: api.SieveRequest): Promise<api.Factors> {
    return this.call(request, (call) => sieveInterval(call, request));
  }

  /** The same for a hunt's list of pairs, where a factor of either member removes a k. */
  sievePairs(request: api.PairsRequest): Promise<api.Factors> {
    return this.call(request, (call) => sievePairs(call, request));
  }

  /** What each block of an area gives, in order. */
  huntDivisors(request: api.DivisorsRequest): Promise<api.HuntedBlock[]> {
    return this.call(request, (call) => huntBlocks(call, request));
  }

  /** Rejects with a `HardwareError` if the kernel gets a known answer wrong. */
  selfTest(options: api.CallOptions = {}): Promise<api.SelfTest> {
    return this.call(options, (call) => call.run('selfTest', undefined));
  }

  /** The share of a job that its checkpoint holds; undefined if it has none. It takes no thread. */
  savedFraction(
    request: (api.TestRequest | api.SieveRequest | api.PairsRequest | api.DivisorsRequest) & {
      checkpoint: api.CheckpointOptions;
    },
  ): Promise<number | undefined> {
    const { storage } = this.#threads.platform;
    if ('candidates' in request) return savedTestFraction(storage, request);
    return 'region' in request ? savedSieveFraction(storage, request) : savedHuntFraction(storage, request);
  }

  /** Times tests like these in teams of each size. No other call should run meanwhile. */
  measureTeams(candidates: readonly Candidate[], options: api.CallOptions = {}): Promise<api.TeamRate[]> {
    return this.call(options, (call) => measureTeams(call, candidates));
  }

  /** The way in for this package's other jobs, such as the range certificate. */
  call<T>(options: api.CallOptions, job: (call: Call) => Promise<T>): Promise<T> {
    return this.#threads.call(options, job);
  }

  /** Aborts the calls that are under way, waits for their checkpoints, and ends the threads. */
  close(): Promise<void> {
    return this.#threads.close();
  }
}
