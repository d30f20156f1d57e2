import type { Area, Line } from '@prothgrid/shared/hunts';
import type { Candidate } from '@prothgrid/shared/numbers';
import type { Outcome } from '@prothgrid/shared/outcomes';
import type { Bitmap, Region } from '@prothgrid/shared/regions';

export interface EngineOptions {
  /** The threads that the calls share; at least 1. They start when there is work for them. */
  readonly threads: number;
  /** Default: `PROTHGRID_KERNEL`, or the best that the processor has. */
  readonly kernel?: string;
  /** Works on the caller's own thread, and blocks it: for work that would end before a thread had started. */
  readonly inline?: boolean;
  /** A thread that has had no work for this long ends, and gives back its memory. Default: a minute. */
  readonly idleSeconds?: number;
  /** A seam for tests: flips a bit of a residue once in this many squarings, as bad hardware would. */
  readonly faultEvery?: number;
}

export interface CallOptions {
  /** Ends the call within a second, after saving its checkpoint. The call rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** The share of the work that is done, a few times a second. */
  readonly onProgress?: (fraction: number) => void;
  /** Lets `onProgress` fall, where a task begins a stage that it could not foresee. */
  readonly stages?: boolean;
  /** Trouble that the call got past: a damaged checkpoint, a full disk, an arithmetic error. One line. */
  readonly onWarning?: (message: string) => void;
  /** While this is true the call leaves all threads to others, and keeps its place in its work. */
  readonly rests?: (() => boolean) | undefined;
}

/** Where a job's checkpoints go. They stay until `removeCheckpoint` is called. */
export interface CheckpointOptions {
  readonly folder: string;
  /** Any text that names the job. */
  readonly name: string;
  /** The time between checkpoints. */
  readonly seconds: number;
}

/** How many threads work together on each large test. Without this, tests share out the threads that are free. */
export interface Team {
  /** Above 1, the call runs one test at a time, and its caller leaves it this many threads. */
  readonly threads: number;
  /** Whether it takes no more even when threads are idle. */
  readonly fixed: boolean;
}

/** All the engine's threads at work in teams of one size. */
export interface TeamRate {
  readonly threads: number;
  /** Of all the teams together, by the wall clock. */
  readonly squaringsPerSecond: number;
}

/** Numbers that are being tested together, one in each lane. */
export interface UnderTest {
  readonly candidates: readonly Candidate[];
  readonly fraction: number;
}

/** For one test with a proof, which can be handed over. Milestones are as `encodeResidue` writes them. */
export interface HandOver {
  /** The milestones that others have left, from the first. It is not called if the test has a checkpoint. */
  inherit(): AsyncIterable<Uint8Array>;
  /** Hears each further milestone, once it has passed Gerbicz's check. The test waits for it. */
  onMilestone(index: number, bytes: Uint8Array): Promise<void>;
}

export interface ChainRequest extends CallOptions {
  readonly candidate: Candidate;
  /** The milestone before the first of `milestones`. None: they begin the chain. */
  readonly start?: Uint8Array | undefined;
  /** With `start`: its number, from 1. Outside base 2 each piece has its own exponent, so this is needed. */
  readonly done?: number | undefined;
  readonly milestones: readonly Uint8Array[];
}

export interface TestRequest extends CallOptions {
  readonly handOver?: HandOver | undefined;
  readonly candidates: readonly Candidate[];
  readonly proofs: boolean;
  /** With `proofs`: a prime gets one too, which spares a verifier from taking the claim on trust. */
  readonly primeProofs?: boolean;
  readonly checkpoint?: CheckpointOptions;
  /** Bytes that the residues kept for proofs may take, over all threads. With a checkpoint, more go to disk. */
  readonly memory?: number;
  /** Bytes that those residues may take on disk, over all threads. Less makes the proofs shallower. */
  readonly disk?: number | undefined;
  readonly team?: Team | undefined;
  /** Hears, as often as `onProgress`, which numbers are under way. */
  readonly onUnderTest?: (groups: readonly UnderTest[]) => void;
}

export interface TestResult {
  readonly outcomes: Outcome[];
  /** With `proofs`, one for each residue of a number that `takesProof`; with `primeProofs`, each such prime too. */
  readonly proofs: (Uint8Array | undefined)[];
  /** Arithmetic errors that were caught and mended. */
  readonly errors: number;
}

export interface Claim {
  readonly candidate: Candidate;
  readonly outcome: Outcome;
  readonly proof?: Uint8Array | undefined;
}

export interface CheckRequest extends CallOptions {
  readonly claims: readonly Claim[];
  /** Lets the reruns resume. The proofs are checked afresh. */
  readonly checkpoint?: CheckpointOptions;
}

export interface Refusal {
  readonly valid: false;
  readonly reason: string;
}

export type Checked =
  | {
      readonly valid: true;
      readonly evidence: 'proof' | 'rerun' | 'certificate';
      /** For a prime: its certificate, as JSON. */
      readonly certificate?: object;
    }
  | (Refusal & {
      /** The check ended before it came to this claim, and `reason` is that of the claim that ended it. */
      readonly unchecked?: true;
    });

export interface Factors {
  readonly cells: Uint32Array;
  readonly primes: BigUint64Array;
}

/** On a line of pairs, a factor may be of either member. */
export type FactorsRequest = CallOptions & { readonly factors: Factors } & (
    { readonly region: Region } | { readonly line: Line }
  );

export interface DivisorsRequest extends CallOptions {
  readonly area: Area;
  readonly blockCells: number;
  /** Of the sieve. */
  readonly depth: bigint;
  readonly bases: readonly number[];
  /** The indices of the blocks to hunt. Default: all. */
  readonly only?: readonly number[] | undefined;
  readonly checkpoint?: CheckpointOptions;
}

export interface HuntedBlock {
  readonly survivors: number;
  /** The sum of their residues, modulo 2^64. */
  readonly checksum: bigint;
  /** The k of its divisors, which are proved prime. */
  readonly hits: readonly bigint[];
}

export interface PairsRequest extends CallOptions {
  /** Of fewer than 2^32 cells. */
  readonly line: Line;
  /** As `packSurvivors` writes them. */
  readonly survivors: Uint8Array;
  readonly from: bigint;
  readonly to: bigint;
  readonly checkpoint?: CheckpointOptions;
}

export interface SieveRequest extends CallOptions {
  readonly region: Region;
  readonly survivors: Bitmap;
  readonly from: bigint;
  readonly to: bigint;
  readonly checkpoint?: CheckpointOptions;
}

export interface PrepareRequest extends CallOptions {
  readonly region: Region;
  readonly members?: Bitmap | undefined;
}

export interface SurvivorsRequest extends PrepareRequest {
  /** At most `SMALL_SIEVE_LIMIT`. */
  readonly depth: bigint;
}

export interface Prepared {
  /** What the small sieve leaves. */
  readonly survivors: Bitmap;
  /** The sieve's rate on those survivors near p = 2^30, on one thread. */
  readonly primesPerSecond: number;
  /** One squaring of one candidate at the middle of the region, with the lanes full. */
  readonly squaringMicroseconds: number;
}

export type SmallFactor =
  | { readonly kind: 'prime'; readonly factor: bigint }
  | { readonly kind: 'algebraic'; readonly expression: string };

/** `first` is base 2 and the twin, at one test each. `rest` is every base up to 12, and no twin. */
export type StudyPart = 'first' | 'rest';

export interface Study {
  /** The prime divides a^(2^m) + b^(2^m). Only k·2^n + 1 is asked. */
  readonly divides: { readonly a: number; readonly b: number; readonly m: number }[];
  /** Whether k·b^n − c is prime too, if that was asked. */
  readonly twin?: boolean;
  readonly twinCertificate?: object;
}

export interface SelfTest {
  readonly kernel: string;
  /** One thread's speed against the model `squaringCost`: 2 means that a test takes half the time it says. */
  readonly speed: number;
}
