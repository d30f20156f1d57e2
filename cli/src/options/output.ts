import { access, constants, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { InputError } from '@prothgrid/shared/errors';

/** Finds out now, not after hours of work, that a file has nowhere to go. */
export async function checkWritable(path: string): Promise<void> {
  const found = await stat(path).catch(() => undefined);
  // A device or a pipe is written to as it is; a file is made anew in its folder.
  const written = found === undefined || found.isFile() ? dirname(resolve(path)) : path;
  const isWritable = await access(written, constants.W_OK).then(
    () => true,
    () => false,
  );
  if (!isWritable || found?.isDirectory() === true) {
    throw new InputError(`${JSON.stringify(path)} cannot be written. Name a file in a folder that exists.`);
  }
}
