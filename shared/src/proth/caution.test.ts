import { describe, expect, it } from 'vitest';
import { modPow } from '../math/index.js';
import { valueOf } from '../numbers/index.js';
import { bigintArithmetic, type LaneRing } from '../ring/index.js';
import { HardwareError } from './faults.js';
import { modulusOfCandidate, planRun } from './plan.js';
import { ProthRun, type RunOptions } from './run.js';

const candidate = { k: 3n, n: 534 };
const modulus = valueOf(candidate);
const plan = planRun([{ candidate, base: 5 }]);
const truth = [{ residue: modPow(5n, (modulus - 1n) / 2n, modulus) }];

type Way = 'sampled' | 'watched' | 'longer';

interface Script {
  /** The ways of squaring whose first call goes wrong. */
  readonly wrongOnce: readonly Way[];
  /** Whether watching shows round-off past the limit. */
  readonly overruns?: boolean;
  readonly alwaysWrong?: boolean;
}

/** An exact ring that claims to round, and records each change in the way that it is asked to square. */
function scriptedRing({ wrongOnce, overruns, alwaysWrong }: Script): { ring: LaneRing; ways: Way[] } {
  const exact = bigintArithmetic.lanes([modulusOfCandidate(candidate)]);
  const ways: Way[] = [];
  const pending = new Set(wrongOnce);
  let seen = 0;
  const squaring =
    (way: Way): LaneRing['square'] =>
    (x, times) => {
      if (ways.at(-1) !== way) ways.push(way);
      if (way === 'watched' && overruns) seen++;
      // The tail and the check are watched too, so a watched error waits for the second pass over the chain.
      const startsChain = exact.store(x)[0] === 5n ** candidate.k;
      const result = exact.square(x, times);
      return startsChain && (pending.delete(way) || alwaysWrong) ? exact.add(result, x) : result;
    };
  const rounding = {
    squareSampled: squaring('sampled'),
    advanceSampled: exact.advance.bind(exact),
    overruns: () => seen,
    longer: () => ({ ...exact, square: squaring('longer') }),
  };
  return { ring: { ...exact, square: squaring('watched'), rounding }, ways };
}

function outcomeOf(script: Script, options?: RunOptions): object {
  const { ring, ways } = scriptedRing(script);
  const warnings: string[] = [];
  const run = new ProthRun(ring, plan, { warn: (message) => warnings.push(message), ...options });
  expect(run.finish()).toEqual(truth);
  expect(warnings).toHaveLength(run.errors);
  return { ways, errors: run.errors, caution: run.snapshot()?.caution };
}

describe('a run on a ring that rounds', () => {
  it('samples the chain, and watches the tail and the check', () => {
    expect(outcomeOf({ wrongOnce: [] })).toEqual({ ways: ['sampled', 'watched'], errors: 0 });
  });

  it('watches every word after a failed check, and counts no error where it then sees round-off', () => {
    expect(outcomeOf({ wrongOnce: ['sampled'], overruns: true })).toEqual({
      ways: ['sampled', 'watched'],
      errors: 0,
      caution: 'watched',
    });
  });

  it('takes a longer transform after a second failure, and counts no error', () => {
    expect(outcomeOf({ wrongOnce: ['sampled', 'watched'] })).toEqual({
      ways: ['sampled', 'watched', 'longer'],
      errors: 0,
      caution: 'longer',
    });
  });

  it('counts an error that round-off cannot explain', () => {
    expect(outcomeOf({ wrongOnce: ['sampled'] })).toMatchObject({ errors: 1 });
    expect(outcomeOf({ wrongOnce: ['sampled', 'watched', 'longer'] })).toMatchObject({ errors: 1 });
  });

  it('still gives up on a machine that is always wrong', () => {
    expect(() => outcomeOf({ wrongOnce: [], alwaysWrong: true })).toThrow(HardwareError);
  });

  it.each(['watched', 'longer'] as const)('resumes as cautious as it stopped: %s', (caution) => {
    const now = { block: 0, offset: 0, x: [5n ** candidate.k], product: [1n] };
    const from = { now, milestones: [], errors: 0, errorsInARow: 0, caution };
    expect(outcomeOf({ wrongOnce: [] }, { from })).toEqual({ ways: [caution], errors: 0, caution });
  });
});
