/** Folders that earlier workers left. The daemon of release 0.1.0 wrote `killed-0.1.0`, and was killed in a test. */
import { cpSync } from 'node:fs';
import { removeCheckpoint, removeCheckpointsExcept } from '@prothgrid/engine/checkpoints';
import { Engine } from '@prothgrid/engine/pool';
import { afterAll, expect, it, onTestFinished, vi } from 'vitest';
import { diskFiles } from '../daemon/disk-files.js';
import { perform, savedFraction } from '../jobs/perform.js';
import { Teams } from '../jobs/teams.js';
import type { Host } from '../ports/index.js';
import { logInto, scratchFolder, testJob } from '../testing/scripted-grid.js';
import { currentAccount } from './accounts.js';
import { readIdentity } from './identity.js';
import { JobStore } from './job-store.js';

const CANDIDATE = { k: 1201n, n: 6000 };
const RESIDUE = { kind: 'residue', base: 3, res64: '808CA71EC949191B' };
const RESULT = {
  kind: 'test',
  outcomes: [{ ...RESIDUE, proofBytes: 3032 }],
  errors: 0,
  sha256: 'fe8b360d35af744bf4e80232bad86a31071569532ea7e5c875f210678d9eefb2',
};
const idOf = (digit: number): string => `00000000-0000-4000-8000-00000000000${digit}`;

const engine = new Engine({ threads: 1 });
afterAll(() => engine.close());

async function open(fixture: string) {
  const folder = scratchFolder();
  cpSync(new URL(`fixtures/${fixture}`, import.meta.url), folder, { recursive: true });
  const files = diskFiles(folder);
  const checkpoints = { remove: removeCheckpoint, removeExcept: removeCheckpointsExcept };
  const store = new JobStore(files, { log: logInto([]), checkpoints });
  return { files, store, ...(await store.open()) };
}

async function expectProvedResult(store: JobStore, id: string): Promise<void> {
  const { result, proofs } = (await store.readResult(id))!;
  expect(result).toEqual(RESULT);
  expect(await engine.checkProof(CANDIDATE, proofs)).toEqual({ ...RESIDUE, kind: 'composite' });
}

it('opens the folder of a killed worker of 0.1.0, and finishes its test from the checkpoint', async () => {
  const { files, store, jobs, results } = await open('killed-0.1.0');
  expect(await readIdentity(files)).toEqual({
    machine: '35067280-c658-46b9-8393-05f6deed51a3',
    token: 'the-token-of-a-fixture',
  });
  expect(results).toEqual([idOf(1)]);
  await expectProvedResult(store, idOf(1));

  expect(jobs).toMatchObject([{ job: { id: idOf(2), candidates: [['3', 12_009]] } }]);
  const { job } = jobs[0]!;
  const checkpoint = { folder: store.checkpoints, name: job.id, seconds: 60 };
  expect(await savedFraction(engine, job, checkpoint)).toBe(6 / 32);
  expect((await perform(engine, job, { checkpoint })).result).toEqual({
    kind: 'test',
    outcomes: [{ kind: 'residue', base: 5, res64: '1700097476D8D960' }],
    errors: 0,
  });
});

it('opens the identities of version 2, one for each grid', async () => {
  const { files } = await open('v2');
  expect(await readIdentity(files)).toEqual({
    machine: idOf(0),
    token: 'the-token-of-a-fixture',
    grid: 'the-first-grid',
  });
  expect(await currentAccount(files)).toMatchObject({
    number: 2,
    identity: { machine: idOf(9), token: 'the-token-of-another-grid', grid: 'the-second-grid' },
  });
});

it('opens the records of version 2: a result, a milestone, and jobs that can be done', async () => {
  const { store, jobs, results } = await open('v2');
  expect(results).toEqual([idOf(5)]);
  await expectProvedResult(store, idOf(5));

  const name = { job: idOf(1), index: 1 };
  expect(store.milestones.next).toEqual(name);
  const milestones = [(await store.milestones.read(name))!];
  expect(await engine.checkChain({ candidate: CANDIDATE, milestones })).toBe(true);

  const held = jobs.toSorted((a, b) => a.job.id.localeCompare(b.job.id));
  expect(held).toMatchObject(
    [1, 2, 3, 4].map((digit) => ({
      job: { id: idOf(digit) },
      version: '0.1.0',
      receivedAt: expect.stringMatching(/^2027-01-02T/),
    })),
  );
  expect(await Promise.all(held.map(async ({ job }) => (await perform(engine, job)).result))).toMatchObject([
    { outcomes: [RESIDUE] },
    {
      kind: 'divisors',
      hits: [
        ['5', 7],
        ['52347', 7],
      ],
    },
    {
      kind: 'pairs',
      factors: [
        [1957, '1009'],
        [3944, '1013'],
      ],
    },
    { outcomes: [{ kind: 'prime' }] },
  ]);
});

it('opens the measured teams of version 1', async () => {
  const { files } = await open('v2');
  // A measurement lapses after 30 days.
  const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.parse('2027-01-03'));
  onTestFinished(() => clock.mockRestore());
  const host = { files, machine: { processor: 'A processor', kernel: 'avx2' }, engine: { threads: 4 } };
  const teams = await Teams.open(host as Host, undefined);
  expect(teams.of(testJob([['3', 5_000_000]]))).toEqual({ threads: 2, fixed: false });
});
