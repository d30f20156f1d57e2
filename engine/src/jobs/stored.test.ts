/** Checkpoints of jobs that were stopped part of the way. Release 0.1.0 wrote the one named `spilled`. */
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadArithmetic } from '@prothgrid/kernel/arithmetic';
import { lineOf, packSurvivors, unpackSurvivors } from '@prothgrid/shared/hunts';
import { seededRandom } from '@prothgrid/shared/math';
import { proveCandidate } from '@prothgrid/shared/methods';
import { RIESEL } from '@prothgrid/shared/numbers';
import { withJournal } from '@prothgrid/shared/powers';
import { afterAll, beforeEach, expect, it, vi } from 'vitest';
import { DiskJournal } from '../checkpoints/journal.js';
import { Engine } from '../pool/index.js';
import { scratchFolder } from '../testing/support.js';

const CANDIDATE = { k: 1201n, n: 6000 };
const RESIDUE = { kind: 'residue', base: 3, res64: '808CA71EC949191B' };
const LINE = lineOf('twins', 100, 1n, 30_000n);
const SURVIVORS = new Uint8Array(readFileSync(new URL('fixtures/twins.survivors', import.meta.url)));

const engine = new Engine({ threads: 1 });
afterAll(() => engine.close());

let folder: string;
let warnings: string[];
const onWarning = (line: string): void => void warnings.push(line);
const stored = (name: string) => ({ checkpoint: { folder, name, seconds: 60 }, onWarning });

beforeEach(() => {
  [folder, warnings] = [scratchFolder(), []];
  cpSync(new URL('fixtures', import.meta.url), folder, { recursive: true });
});

it('resumes a test whose residues for the proof are in files of their own', async () => {
  const request = { candidates: [CANDIDATE], proofs: true, memory: 1, ...stored('spilled') };
  expect(await engine.savedFraction(request)).toBe(13 / 32);
  const { outcomes, proofs } = await engine.test(request);
  expect(outcomes).toEqual([RESIDUE]);
  expect(await engine.checkProof(CANDIDATE, proofs[0]!)).toEqual({ ...RESIDUE, kind: 'composite' });
  expect(warnings).toEqual([]);
});

it('resumes a test that was handed over, and gives the milestones that are left', async () => {
  const request = { candidates: [CANDIDATE], proofs: true, ...stored('heir') };
  expect(await engine.savedFraction(request)).toBe(3 / 16);
  const indices: number[] = [];
  const handOver = { inherit: vi.fn(), onMilestone: async (index: number) => void indices.push(index) };
  const { outcomes, proofs } = await engine.test({ ...request, handOver });
  expect(outcomes).toEqual([RESIDUE]);
  expect(await engine.checkProof(CANDIDATE, proofs[0]!)).toEqual({ ...RESIDUE, kind: 'composite' });
  expect(handOver.inherit).not.toHaveBeenCalled();
  expect([indices, warnings]).toEqual([[3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15], []]);
});

it('resumes a hunt for divisors that has two of its four blocks', async () => {
  const area = { kFrom: 1n, kTo: 59_999n, nFrom: 7, nTo: 8 };
  const request = { area, blockCells: 15_000, depth: 1000n, bases: [2], ...stored('divisors') };
  expect(await engine.savedFraction(request)).toBe(2 / 4);
  expect(await engine.huntDivisors(request)).toEqual([
    { survivors: 2293, checksum: 2_170_741_649n, hits: [5n] },
    { survivors: 2338, checksum: 6_682_028_746n, hits: [52_347n] },
    { survivors: 2312, checksum: 4_505_451_030n, hits: [1n, 1071n] },
    { survivors: 2418, checksum: 13_940_634_549n, hits: [] },
  ]);
  expect(warnings).toEqual([]);
});

it('reads a list of survivors of version 1', async () => {
  const survivors = unpackSurvivors(SURVIVORS, LINE.cells);
  expect(survivors.lows).toHaveLength(277);
  expect(packSurvivors(survivors)).toEqual((await engine.prepareList(LINE, 1000n)).packed);
});

it('resumes the sieve of a list of pairs', async () => {
  const sieve = { line: LINE, survivors: SURVIVORS, from: 1001n, to: 6_000_000n };
  const request = { ...sieve, ...stored('pairs') };
  expect(await engine.savedFraction(request)).toBeCloseTo(0.0225, 4);
  expect(await engine.sievePairs(request)).toEqual(await engine.sievePairs(sieve));
  expect(warnings).toEqual([]);
});

it('finishes the proof of a prime from its journal', () => {
  const journal = new DiskJournal({ folder: join(folder, 'journal-1'), seconds: 60 }, onWarning);
  const read = vi.spyOn(journal, 'read');
  const arithmetic = withJournal(loadArithmetic(), journal);
  const decision = proveCandidate({ k: 3n, n: 18_123, form: RIESEL }, arithmetic, {
    random: seededRandom(0n),
  });
  expect(read).toHaveReturnedWith(expect.objectContaining({ done: 16_659 }));
  expect([decision.verdict, warnings]).toEqual(['prime', []]);
});
