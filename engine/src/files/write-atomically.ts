import { randomUUID } from 'node:crypto';
import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf } from '@prothgrid/shared/errors';

type Chunk = string | Uint8Array;

export interface WriteOptions {
  /** Permissions of the new file, such as 0o600 for a secret. */
  readonly mode?: number;
  /** Where to move the file that is replaced, if there is one. */
  readonly keepPreviousAs?: string;
}

/**
 * Replaces a file so that a crash, a full disk or a source that throws never leaves a part of it: the
 * data goes to a new file beside it, is synced, and only then takes the name. The folder must exist.
 */
export async function writeAtomically(
  target: string,
  data: Chunk | Iterable<Chunk> | AsyncIterable<Chunk>,
  { mode, keepPreviousAs }: WriteOptions = {},
): Promise<void> {
  const existing = await stat(target).catch(() => undefined);
  // A device or a pipe, such as /dev/stdout, must be written to and never replaced; nor must a link.
  if (existing?.isFile() === false) return writeFile(target, data);
  const path = existing === undefined ? target : await realpath(target);
  const draft = `${path}.${randomUUID().slice(0, 8)}.tmp`;
  const file = await open(draft, 'wx', mode);
  try {
    try {
      await writeFile(file, data);
      await file.sync();
    } finally {
      await file.close();
    }
    if (keepPreviousAs !== undefined) await renameIfPresent(path, keepPreviousAs);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true });
    throw error;
  }
  await syncFolder(dirname(path));
}

async function renameIfPresent(from: string, to: string): Promise<void> {
  try {
    await rename(from, to);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT') throw error;
  }
}

/** Makes a rename durable. Windows and some network file systems cannot sync a folder. */
async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, 'r');
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (!['EISDIR', 'EPERM', 'EACCES', 'EINVAL', 'ENOTSUP'].includes(codeOf(error) ?? '')) throw error;
  }
}
