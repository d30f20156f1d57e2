import { expect, it } from 'vitest';
import { Pace } from '../jobs/pace.js';
import { logInto, testJob } from '../testing/scripted-grid.js';
import { statusOfTask } from './status.js';
import { Tally } from './tally.js';

function told(tell: (tally: Tally) => void): string[] {
  const lines: string[] = [];
  tell(new Tally(logInto(lines)));
  return lines;
}

const find = (n: number, digits: number, fields = {}) =>
  ({ type: 'prime', k: '3', n, digits, submission: `3*2^${n}+1`, ...fields }) as const;

it('tells of a prime as soon as its own test ends', () => {
  const outcomes = [{ kind: 'prime' }, { kind: 'prime' }] as const;
  const [line] = told((tally) =>
    tally.count(
      testJob([
        ['3', 189],
        ['3', 20_909],
      ]),
      { kind: 'test', errors: 0, outcomes: [...outcomes] },
    ),
  );
  expect(line).toMatch(/^3\*2\^20909\+1 \(6,295 digits\) is prime by this machine's test/);
});

it('names a verified prime once, and the Prime Pages only for one that may enter them', () => {
  const lines = told((tally) => {
    for (const message of [
      find(189, 58, { heldUntil: '2030-01-01T00:00:00Z' }),
      find(20_909, 6295),
      find(20_909, 6295),
      find(2_478_785, 746_190),
    ])
      tally.found(message);
  });
  expect(lines).toEqual([
    'You found a prime: 3*2^20909+1 (6,295 digits).',
    'You found a prime: 3*2^2478785+1 (746,190 digits). It may be large enough for the Prime Pages: submit it at https://t5k.org/',
  ]);
});

it('says that a prime divides a Fermat number, however small it is', () => {
  const lines = told((tally) => {
    tally.divides({ type: 'divisor', k: '5', n: 7, divides: [{ a: 2, b: 1, m: 5 }] });
    tally.divides({ type: 'divisor', k: '3', n: 189, divides: [{ a: 3, b: 1, m: 187 }] });
  });
  expect(lines).toEqual(['Your prime 5*2^7+1 divides the Fermat number F(5).']);
});

it("logs a long job's progress, pace, time left and deadline, ever more seldom", () => {
  const pace = new Pace();
  // A rest between the second and third notes is not counted.
  for (const [fraction, ms] of [
    [0, 0],
    [0.125, 250_000],
    [-1, 0],
    [0.125, 270_000],
    [0.25, 520_000],
  ] as const) {
    if (fraction < 0) pace.stop();
    else pace.note(fraction, ms);
  }
  const job = testJob([['3', 1_000_000]], { deadlineSeconds: 86_400 });
  const task = { job, pace, fraction: 0.25, begun: true, receivedAt: '2030-01-01T12:00:00.000Z' };
  const lines = told((tally) => {
    for (let second = 0; second < 3600; second++)
      tally.follow([task], () => statusOfTask(task, { speed: 1, duty: 0.5, threads: 2 }), 1000 * second);
  });
  expect(lines[0]).toBe(
    'At 25% of testing 3*2^1000000+1: 2 ms a squaring on 2 threads, 50 min 0 s left, due 2030-01-02 12:00Z.',
  );
  expect(lines).toHaveLength(8);
});
