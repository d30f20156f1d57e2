import { describe, expect, it } from 'vitest';
import { modPow } from '../math/index.js';
import { leastNonResidue } from '../methods/index.js';
import { type Candidate, valueOf } from '../numbers/index.js';
import { checkProofs, type DecodedProof, decodeProof } from '../proofs/index.js';
import { bigintArithmetic, type LaneRing } from '../ring/index.js';
import {
  modulusOfCandidate,
  HardwareError,
  type RunPlan,
  planRun,
  ProthRun,
  type RunOptions,
  type Snapshot,
  type Spill,
  type Trial,
  type TrialResult,
  withFaults,
} from './index.js';

function trialOf(candidate: Candidate): Trial {
  const search = leastNonResidue(candidate, { passOverFactors: true });
  return { candidate, base: search.kind === 'base' ? search.base : 3 };
}

function truthOf({ trials }: RunPlan): bigint[] {
  return trials.map(({ candidate, base }) =>
    modPow(BigInt(base), valueOf(candidate) >> 1n, valueOf(candidate)),
  );
}

function ringOf({ trials }: RunPlan): LaneRing {
  return bigintArithmetic.lanes(trials.map(({ candidate }) => modulusOfCandidate(candidate)));
}

function residuesOf(results: readonly TrialResult[]): bigint[] {
  return results.map(({ residue }) => residue);
}

const TRIALS = [
  { k: 1201n, n: 400 },
  { k: 7n, n: 431 },
].map(trialOf);
const PLAIN = planRun(TRIALS);
/** More blocks than so short a test would take, so that there are checks on the way. */
const PROVED: RunPlan = { trials: TRIALS, blocks: 32, depth: 2 };
const TRUTH = truthOf(PLAIN);
const PROOFS = new ProthRun(ringOf(PROVED), PROVED).finish().map(({ proof }) => proof);

/** A ring that spoils the result of one call, counted over all its operations that give an element. */
function spoiling(
  ring: LaneRing,
  call: number,
  spoil: (value: bigint) => bigint,
): LaneRing & { calls: number } {
  const watch = (x: unknown): unknown => (++watched.calls === call ? ring.load(ring.store(x).map(spoil)) : x);
  const watched: LaneRing & { calls: number } = {
    ...ring,
    calls: 0,
    load: (values) => watch(ring.load(values)),
    multiply: (a, b) => watch(ring.multiply(a, b)),
    square: (x, times) => watch(ring.square(x, times)),
    power: (x, exponents) => watch(ring.power(x, exponents)),
  };
  return watched;
}

function stopAtTick(plan: RunPlan, tick: number, options: RunOptions = {}): Snapshot | undefined {
  const stop = new Error('stop');
  const run = new ProthRun(ringOf(plan), plan, {
    ...options,
    tick() {
      if (--tick === 0) throw stop;
    },
  });
  try {
    run.finish();
  } catch (error) {
    if (error !== stop) throw error;
  }
  return run.snapshot();
}

function memorySpill(): Spill & { files: Map<number, readonly bigint[]> } {
  const files = new Map<number, readonly bigint[]>();
  return {
    files,
    write: (index, values) => files.set(index, values) && `receipt ${index}`,
    read: (index) => files.get(index)?.slice(),
  };
}

describe('a run', () => {
  it('agrees with a plain power for every small n', () => {
    for (let n = 1; n <= 70; n++) {
      const plan = planRun(
        [
          { k: 1n, n },
          { k: 3n, n: n + 1 },
          { k: 2n ** 63n - 1n, n: n + 63 },
        ].map(trialOf),
      );
      const usable = {
        ...plan,
        trials: plan.trials.filter(({ candidate, base }) => valueOf(candidate) % BigInt(base) !== 0n),
      };
      expect(residuesOf(new ProthRun(ringOf(usable), usable).finish())).toEqual(truthOf(usable));
    }
  });

  it('proves each composite lane, and no prime one', () => {
    const plan = planRun(
      [
        { k: 3n, n: 2208 },
        { k: 1201n, n: 2100 },
      ].map(trialOf),
      { residues: Infinity },
    );
    const [prime, composite] = new ProthRun(ringOf(plan), plan).finish();
    expect(prime).toEqual({ residue: 3n << 2208n });
    const { candidate } = plan.trials[1]!;
    const proof = decodeProof(composite!.proof!, candidate) as DecodedProof;
    expect(checkProofs(bigintArithmetic.lanes([modulusOfCandidate(candidate)]), [proof])).toEqual([
      { kind: 'composite', residue: truthOf(plan)[1] },
    ]);
  });
});

describe('the error check', () => {
  const faults = { 'a flipped bit': (value: bigint) => value ^ 4n, zero: () => 0n };

  it.each(Object.entries(faults))('mends %s in any one operation, from a^k to the tail', (_, spoil) => {
    const counter = spoiling(ringOf(PLAIN), 0, spoil);
    new ProthRun(counter, PLAIN).finish();
    let caught = 0;
    for (let call = 1; call <= counter.calls; call++) {
      const run = new ProthRun(spoiling(ringOf(PLAIN), call, spoil), PLAIN);
      expect(residuesOf(run.finish())).toEqual(TRUTH);
      caught += run.errors;
    }
    // The first product, 1, and the zero that is compared with, harm nothing by being wrong.
    expect(caught).toBeGreaterThanOrEqual(counter.calls - 2);
  });

  it('with a self-check, lets no fault in any one operation into a proof', () => {
    const options = { selfCheckFrom: 0 };
    const counter = spoiling(ringOf(PROVED), 0, faults.zero);
    new ProthRun(counter, PROVED, options).finish();
    for (let call = 1; call <= counter.calls; call++) {
      const results = new ProthRun(
        spoiling(ringOf(PROVED), call, faults['a flipped bit']),
        PROVED,
        options,
      ).finish();
      expect(results).toEqual(TRUTH.map((residue, lane) => ({ residue, proof: PROOFS[lane] })));
    }
  });

  it('goes back to the last good state, and no further', () => {
    const plan: RunPlan = { trials: [trialOf({ k: 1201n, n: 1100 })], blocks: 512, depth: 0 };
    const gaps = [900, Infinity];
    const ring = withFaults(ringOf(plan), { next: () => gaps.shift()!, corrupt: faults['a flipped bit'] });
    const warnings: string[] = [];
    let least = 1;
    const run: ProthRun = new ProthRun(ring, plan, {
      warn: (line) => warnings.push(line),
      tick(resumable) {
        if (resumable && run.errors > 0) least = Math.min(least, run.fraction);
      },
    });
    expect(residuesOf(run.finish())).toEqual(truthOf(plan));
    expect(least).toBe(257 / 512);
    expect(warnings).toEqual([expect.stringContaining('1201*2^1100+1')]);
  });

  it('starts again if the good state itself has been damaged', () => {
    const { now } = stopAtTick(PROVED, 20)!;
    const damaged = { ...now, x: now.x.map((value) => value ^ 1n) };
    const from = { now: damaged, good: damaged, milestones: [], errors: 0, errorsInARow: 0 };
    expect(new ProthRun(ringOf(PROVED), PROVED, { from }).finish().map(({ proof }) => proof)).toEqual(PROOFS);
  });

  it('gives up on hardware that keeps failing', () => {
    const ring = withFaults(ringOf(PLAIN), { next: () => 30, corrupt: faults['a flipped bit'] });
    expect(() => new ProthRun(ring, PLAIN).finish()).toThrow(HardwareError);
  });
});

describe('an interrupted run', () => {
  it('ends with the same residue and proof, wherever it was stopped', () => {
    for (let tick = 1; tick <= 45; tick++) {
      const run = new ProthRun(ringOf(PROVED), PROVED, { from: stopAtTick(PROVED, tick) });
      expect(run.finish()).toEqual(TRUTH.map((residue, lane) => ({ residue, proof: PROOFS[lane] })));
      expect(run.errors).toBe(0);
    }
  });

  it('goes on from the middle of a block', () => {
    const plan: RunPlan = {
      trials: [3000, 2990, 1500].map((n) => trialOf({ k: 1201n, n })),
      blocks: 1,
      depth: 0,
    };
    const from = stopAtTick(plan, 2)!;
    expect(from.now).toMatchObject({ block: 0, offset: expect.toSatisfy((offset: number) => offset > 0) });
    const run = new ProthRun(ringOf(plan), plan, { from });
    expect([residuesOf(run.finish()), run.errors]).toEqual([truthOf(plan), 0]);
  });

  it.each([[[1]], [[3]], [[1, 2, 3]]])('computes lost milestones %j again', (lost) => {
    const spill = memorySpill();
    const from = stopAtTick(PROVED, 30, { spill });
    expect(from?.milestones).toEqual(['receipt 1', 'receipt 2', 'receipt 3']);
    for (const index of lost) spill.files.delete(index);
    expect(new ProthRun(ringOf(PROVED), PROVED, { from, spill }).finish().map(({ proof }) => proof)).toEqual(
      PROOFS,
    );
  });

  it('with a self-check, mends a milestone that was wrong when it was written', () => {
    const spill = memorySpill();
    const from = stopAtTick(PROVED, 30, { spill });
    spill.files.set(2, [5n, 7n]);
    const run = new ProthRun(ringOf(PROVED), PROVED, { from, spill, selfCheckFrom: 0 });
    expect(run.finish().map(({ proof }) => proof)).toEqual(PROOFS);
  });
});
