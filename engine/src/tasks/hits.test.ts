import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseAnyCandidate } from '@prothgrid/shared/notation';
import { HardwareError } from '@prothgrid/shared/proth';
import { bigintArithmetic, bigintRing } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { DiskJournal } from '../checkpoints/journal.js';
import { scratchFolder } from '../testing/support.js';
import type { Context } from './context.js';
import { proveHits } from './hits.js';

/** In each of its first `faulty` rings one product goes wrong, and not the same one. */
function contextWith(faulty: number): Context {
  let made = 0;
  const ring = (modulus: bigint) => {
    const exact = bigintRing(modulus);
    let left = ++made <= faulty ? 20 + made : Infinity;
    return { ...exact, multiply: (a: bigint, b: bigint) => exact.multiply(a, b) ^ BigInt(--left === 0) };
  };
  return {
    arithmetic: { ...bigintArithmetic, ring },
    control: { order: 'run', progress: 0 },
    threads: 1,
    warnings: [],
  };
}

describe('the proof of a prime', () => {
  const hits = [parseAnyCandidate('1289457324646193273*10^130-1')];

  it.each([0, 1, 3])('outlasts %i faulty tries', (errors) => {
    expect(proveHits({ hits }, contextWith(errors))).toMatchObject([
      { certificate: { verdict: 'prime' }, errors },
    ]);
  });

  it('never ends in "composite" on a machine that always errs', () => {
    expect(() => proveHits({ hits }, contextWith(Infinity))).toThrow(HardwareError);
  });
});

describe('a journal on disk', () => {
  const entry = { done: 7, values: [3n ** 50n, 0n] };
  const open = (folder: string, warnings: string[] = []): DiskJournal =>
    new DiskJournal({ folder, seconds: 60 }, (line) => warnings.push(line));

  it('gives back what was flushed, and what a release stored', () => {
    const folder = join(scratchFolder(), 'journal');
    const journal = open(folder);
    journal.write('key', entry);
    expect(open(folder).read('key')).toBeUndefined();
    journal.flush();
    expect([open(folder).read('key'), readdirSync(folder)]).toEqual([entry, ['key']]);
    cpSync(new URL('../checkpoints/fixtures/journal', import.meta.url), folder, { recursive: true });
    expect(open(folder).read('stored')).toEqual(entry);
  });

  it('warns of damage, and once of a folder that it cannot write to', () => {
    const [folder, warnings] = [scratchFolder(), [] as string[]];
    writeFileSync(join(folder, 'key'), 'prothgrid-check');
    expect(open(folder, warnings).read('key')).toBeUndefined();
    const blocked = open(join(folder, 'key', 'journal'), warnings);
    for (const key of ['one', 'two']) {
      blocked.write(key, entry);
      blocked.flush();
    }
    expect(warnings).toEqual([expect.stringMatching(/is damaged/), expect.stringMatching(/Cannot save/)]);
  });
});
