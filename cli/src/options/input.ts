import { open } from 'node:fs/promises';
import { basename } from 'node:path';
import { codeOf, InputError, messageOf } from '@prothgrid/shared/errors';

/** The most that the API takes. */
const LONGEST_FILE_NAME = 200;

/** What messages call a file that the user named. Standard input has no name. */
export function fileNameOf(path: string): string | undefined {
  return path === '-' ? undefined : basename(path).slice(0, LONGEST_FILE_NAME);
}

/** The bytes of a file that the user named; `-` is standard input. */
export async function openInput(path: string): Promise<AsyncIterable<Uint8Array>> {
  if (path === '-') return process.stdin;
  const name = JSON.stringify(path);
  const file = await open(path).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') throw new InputError(`There is no file ${name}. Check its path.`);
    throw new InputError(
      `${name} cannot be read (${codeOf(error) ?? messageOf(error)}). Check its permissions.`,
    );
  });
  if (!(await file.stat()).isDirectory()) return file.createReadStream();
  await file.close();
  throw new InputError(`${name} is a folder. Name a file.`);
}
