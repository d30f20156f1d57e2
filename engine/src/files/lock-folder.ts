import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, messageOf } from '@prothgrid/shared/errors';

export interface FolderLock {
  /** Safe to call more than once. */
  release(): Promise<void>;
}

/**
 * Creates the folder if need be, and claims it. The operating system holds the lock, so it ends with the
 * process, however that ends. The lock file stays: removing it would let two processes lock two files.
 */
export async function lockFolder(folder: string): Promise<FolderLock> {
  const { tryLock } = await import('fs-native-extensions');
  let descriptor: number | undefined = openLockFile(folder);
  if (!tryLock(descriptor)) {
    closeSync(descriptor);
    throw new InputError(
      `The data folder ${folder} is in use by another prothgrid process. Stop that one, or choose another folder with --data.`,
    );
  }
  return {
    async release() {
      if (descriptor !== undefined) closeSync(descriptor);
      descriptor = undefined;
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
