import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '@prothgrid/shared/errors';
import { type FolderLock, lockBySocket } from './socket-lock.js';

export type { FolderLock };

export class FolderInUseError extends InputError {
  constructor(folder: string) {
    super(
      `The data folder ${folder} is in use by another prothgrid process. Stop that one, or choose another folder with --data.`,
    );
  }
}

/**
 * Creates the folder if need be, and claims it. The operating system holds the lock, so it ends with the
 * process, however that ends. The lock file stays: removing it would let two processes lock two files.
 */
export async function lockFolder(folder: string): Promise<FolderLock> {
  const descriptor = openLockFile(folder);
  // It has no build for musl, BSD or 32-bit Linux.
  const native = await import('fs-native-extensions').catch(() => undefined);
  if (native?.tryLock(descriptor) === true) return closing(descriptor);
  closeSync(descriptor);
  const lock = native === undefined ? await lockBySocket(folder) : undefined;
  if (lock !== undefined) return lock;
  throw new FolderInUseError(folder);
}

function closing(descriptor: number): FolderLock {
  let open = true;
  return {
    async release() {
      if (open) closeSync(descriptor);
      open = false;
    },
  };
}

/** A bare descriptor, since a FileHandle would be closed, and the lock lost, once it is collected. */
function openLockFile(folder: string): number {
  try {
    mkdirSync(folder, { recursive: true });
    return openSync(join(folder, 'lock'), 'a');
  } catch (error) {
    throw new InputError(
      `Cannot use ${folder} as the data folder (${messageOf(error)}). Choose a folder that you can write to with --data.`,
    );
  }
}
