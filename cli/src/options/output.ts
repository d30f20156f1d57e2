import { access, constants, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { InputError } from '@prothgrid/shared/errors';

function isWritable(path: string): Promise<boolean> {
  return access(path, constants.W_OK).then(
    () => true,
    () => false,
  );
}

/** Finds out now, not after hours of work, that a file has nowhere to go. */
export async function checkWritable(path: string): Promise<void> {
  const found = await stat(path).catch(() => undefined);
  // A device or a pipe is written to as it is; a file is made anew in its folder.
  const written = found === undefined || found.isFile() ? dirname(resolve(path)) : path;
  if (!(await isWritable(written)) || found?.isDirectory() === true) {
    throw new InputError(`${JSON.stringify(path)} cannot be written. Name a file in a folder that exists.`);
  }
}

/** As `checkWritable`, for an `--output` whose default is a file of the current folder that has no name yet. */
export async function checkOutput(path: string | undefined): Promise<void> {
  if (path !== undefined) return checkWritable(path);
  if (!(await isWritable('.')))
    throw new InputError('The current folder cannot be written to. Name a file elsewhere in --output.');
}
