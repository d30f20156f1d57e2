import { fstatSync, type Stats } from 'node:fs';
import { access, constants, open, realpath, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, InputError, messageOf } from '@prothgrid/shared/errors';
import { writeAtomically } from '../files/index.js';

/** A file that the user named for results. */
export interface Destination {
  /** With links resolved, so that two names of one file are equal. */
  readonly path: string;
  /** False for a pipe, a device or a standard stream, which takes its text only once. */
  readonly isFile: boolean;
  /** A file is replaced whole or not at all. */
  replace(text: AsyncIterable<string> | string): Promise<void>;
  append(text: AsyncIterable<string> | string): Promise<void>;
}

/** Refuses a path that cannot be written now, rather than after days of sieving. It creates nothing. */
export async function destinationAt(name: string): Promise<Destination> {
  const refuse = (cause: string): never => {
    throw new InputError(`${JSON.stringify(name)} cannot be written: ${cause}.`);
  };
  const explain = (error: unknown): never =>
    refuse(
      codeOf(error) === 'ENOENT'
        ? 'its folder does not exist. Create the folder first'
        : `${codeOf(error) ?? messageOf(error)}. Check the path and its permissions`,
    );
  const existing = await stat(name).catch((error: unknown) =>
    codeOf(error) === 'ENOENT' ? undefined : explain(error),
  );
  if (name === '' || /[/\\]$/.test(name) || existing?.isDirectory()) refuse('it is a folder. Name a file');
  const isFile = existing === undefined || (existing.isFile() && !isStandardStream(existing));
  let path = name;
  if (existing === undefined) path = join(await realpath(dirname(name)).catch(explain), basename(name));
  else if (isFile) path = await realpath(name);
  if (existing !== undefined) await access(path, constants.W_OK).catch(explain);
  if (isFile) await access(dirname(path), constants.W_OK).catch(explain);

  return {
    path,
    isFile,
    replace: (text) => (isFile ? writeAtomically(path, text) : writeFile(path, text, { flag: 'a' })),
    async append(text) {
      const file = await open(path, isFile ? 'a+' : 'a');
      try {
        // Someone else's file may lack its last line end.
        const size = isFile ? (await file.stat()).size : 0;
        if (size > 0 && (await file.read(Buffer.alloc(1), 0, 1, size - 1)).buffer[0] !== 0x0a)
          await file.write('\n');
        await writeFile(file, text);
        if (isFile) await file.sync();
      } finally {
        await file.close();
      }
    },
  };
}

/** Such as /dev/stdout, where the shell sends that to a file: replacing it would lose what else it holds. */
function isStandardStream(file: Stats): boolean {
  return [1, 2]
    .map((descriptor) => fstatSync(descriptor))
    .some(({ dev, ino }) => dev === file.dev && ino === file.ino);
}
