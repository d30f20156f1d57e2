import type { Candidate } from '@prothgrid/shared/numbers';
import type * as api from './api.js';

export declare class Engine {
  readonly threads: number;
  constructor(options: api.EngineOptions);
  test(request: api.TestRequest): Promise<api.TestResult>;
  check(request: api.CheckRequest): Promise<api.Checked[]>;
  checkFactors(request: api.FactorsRequest): Promise<{ valid: true } | api.Refusal>;
  sieve(request: api.SieveRequest): Promise<api.Factors>;
  prepare(request: api.PrepareRequest): Promise<api.Prepared>;
  smallFactor(candidate: Candidate, options?: api.CallOptions): Promise<api.SmallFactor | undefined>;
  study(candidate: Candidate, options?: api.CallOptions): Promise<api.Study>;
  selfTest(options?: api.CallOptions): Promise<api.SelfTest>;
  close(): Promise<void>;
}
