import { createReadStream } from 'node:fs';
import { type FileHandle, open, truncate } from 'node:fs/promises';
import { present } from '@prothgrid/shared/errors';
import { bitsOf, type Candidate, formatCandidate } from '@prothgrid/shared/numbers';
import { VERSION } from '@prothgrid/shared/protocol';
import pLimit from 'p-limit';
import { removeCheckpoint } from '../checkpoints/index.js';
import { testCost } from '../jobs/cost.js';
import { sum } from '../jobs/lists.js';
import type { CallOptions, Engine } from '../pool/index.js';
import {
  DamagedResults,
  encodeResult,
  type OfflineResult,
  readResultsFile,
  resultsHeaderFor,
} from './results-file.js';

const CHECKPOINT_SECONDS = 60;
/** Up to so many bits, tests run a vector's width at a time. */
const GROUPED_UP_TO_N = 400_000;
const GROUP = 8;

export interface OfflineRun extends CallOptions {
  readonly candidates: readonly Candidate[];
  /** The file of results. One that is there is continued. */
  readonly output: string;
  /** For checkpoints. */
  readonly folder: string;
  /** Hears each result: first those that the file has, then each new one once it is on disk. */
  readonly onResult: (result: OfflineResult) => void;
}

/** The groups depend on the list alone, so that a run finds its checkpoints again on any count of threads. */
function groupsOf(candidates: readonly Candidate[]): Candidate[][] {
  const groups: Candidate[][] = [];
  for (const candidate of candidates) {
    const last = groups.at(-1);
    const fits =
      last !== undefined &&
      last.length < GROUP &&
      [...last, candidate].every((member) => bitsOf(member) <= GROUPED_UP_TO_N);
    if (fits) last.push(candidate);
    else groups.push([candidate]);
  }
  return groups;
}

/** Gives the names of the numbers that the file has, and cuts off what a crash has left half written. */
async function resume(
  file: FileHandle,
  { candidates, output, onResult, onWarning }: OfflineRun,
): Promise<Set<string>> {
  const done = new Set<string>();
  if ((await file.stat()).size === 0) await file.appendFile(resultsHeaderFor(candidates));
  try {
    for await (const result of readResultsFile(createReadStream(output), () => false)) {
      done.add(formatCandidate(result.candidate));
      onResult(result);
    }
  } catch (error) {
    if (!(error instanceof DamagedResults)) throw error;
    onWarning?.(`${error.message} The tests from there on are run again.`);
    await truncate(output, error.end);
  }
  return done;
}

/** Tests each candidate with a proof, and adds its result to a file. After any interruption it can be run again. */
export async function runOffline(engine: Engine, run: OfflineRun): Promise<void> {
  const { candidates, output, folder, signal, onWarning, onProgress, onResult } = run;
  const file = await open(output, 'a');
  try {
    const done = await resume(file, run);
    const groups = groupsOf(candidates)
      .map((group) => group.filter((candidate) => !done.has(formatCandidate(candidate))))
      .filter((group) => group.length > 0);
    const total = sum(candidates.map(testCost));
    let left = sum(groups.flat().map(testCost));
    const writing = pLimit(1);

    async function test(group: readonly Candidate[]): Promise<void> {
      const cost = sum(group.map(testCost));
      const checkpoint = { folder, name: group.map(formatCandidate).join(), seconds: CHECKPOINT_SECONDS };
      let reported = 0;
      function advance(fraction: number): void {
        left -= cost * (fraction - reported);
        reported = fraction;
        onProgress?.(1 - left / total);
      }
      const request = { candidates: group, proofs: true, primeProofs: true, checkpoint };
      const { outcomes, proofs } = await engine.test({ ...request, signal, onWarning, onProgress: advance });
      const results = group.map((candidate, at) => ({
        candidate,
        outcome: { ...present(outcomes[at]), proofBytes: proofs[at]?.length },
        version: VERSION,
        proof: proofs[at] ?? new Uint8Array(),
      }));
      await writing(() =>
        file.appendFile(Buffer.concat(results.map(encodeResult))).then(() => file.datasync()),
      );
      await removeCheckpoint(checkpoint);
      results.forEach((result) => onResult(result));
    }

    // After a failure no further test begins, and those under way are left to finish.
    const limit = pLimit(engine.threads);
    const failures: unknown[] = [];
    await limit.map(groups, async (group) => {
      if (failures.length === 0) await test(group).catch((error: unknown) => failures.push(error));
    });
    if (failures.length > 0) throw failures[0];
  } finally {
    await file.close();
  }
}
