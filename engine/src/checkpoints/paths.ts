import { createHash } from 'node:crypto';
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '@prothgrid/shared/errors';

export interface CheckpointName {
  readonly folder: string;
  readonly name: string;
}

const JOB_FOLDER = /^job-[\w-]{0,32}-[0-9a-f]{16}$/;

/** Safe on every file system, whatever the name holds, and still recognisable. */
function folderName(name: string): string {
  const digest = createHash('sha256').update(name).digest('hex');
  return `job-${name.replace(/[^\w-]/g, '_').slice(0, 32)}-${digest.slice(0, 16)}`;
}

/** Holds all that is kept for one job: two checkpoints, and the residues for its proofs. */
export function jobFolder({ folder, name }: CheckpointName): string {
  return join(folder, folderName(name));
}

/** Removes what was kept for a job, once no call is working on it. */
export function removeCheckpoint(job: CheckpointName): Promise<void> {
  return rm(jobFolder(job), { recursive: true, force: true, maxRetries: 3 });
}

/** Removes what was kept for every job in the folder but the named ones. */
export async function removeCheckpointsExcept(folder: string, names: Iterable<string>): Promise<void> {
  const kept = new Set([...names].map(folderName));
  const entries = await readdir(folder).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  });
  for (const entry of entries) {
    if (JOB_FOLDER.test(entry) && !kept.has(entry))
      await rm(join(folder, entry), { recursive: true, force: true });
  }
}
