import { existsSync, lstatSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '@prothgrid/shared/errors';
import { describe, expect, it } from 'vitest';
import { scratchFolder } from '../testing/support.js';
import { lockFolder, writeAtomically } from './index.js';

describe('writeAtomically', () => {
  it('replaces a file, and can keep the one before', async () => {
    const folder = scratchFolder();
    const [path, keepPreviousAs] = [join(folder, 'a'), join(folder, 'b')];
    for (const text of ['one', 'two']) await writeAtomically(path, text, { keepPreviousAs });
    expect(readdirSync(folder).map((name) => readFileSync(join(folder, name), 'utf8'))).toEqual([
      'two',
      'one',
    ]);
  });

  it('leaves the old file, and nothing else, when the source fails', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'a'), 'old');
    async function* failing(): AsyncGenerator<string> {
      yield 'new';
      throw new Error('cut');
    }
    await expect(writeAtomically(join(folder, 'a'), failing())).rejects.toThrow('cut');
    expect([readdirSync(folder), readFileSync(join(folder, 'a'), 'utf8')]).toEqual([['a'], 'old']);
  });

  it.skipIf(process.platform === 'win32')('writes through a link', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'a'), 'old');
    symlinkSync('a', join(folder, 'link'));
    await writeAtomically(join(folder, 'link'), 'new');
    expect([
      lstatSync(join(folder, 'link')).isSymbolicLink(),
      readFileSync(join(folder, 'a'), 'utf8'),
    ]).toEqual([true, 'new']);
  });
});

describe('lockFolder', () => {
  it('makes the folder, and refuses it to others until it is released', async () => {
    const folder = join(scratchFolder(), 'new', 'data');
    const lock = await lockFolder(folder);
    expect(existsSync(folder)).toBe(true);
    await expect(lockFolder(folder)).rejects.toThrow(/in use/);
    await lock.release();
    await lock.release();
    await (await lockFolder(folder)).release();
  });

  it('refuses a path that is a file', async () => {
    const path = join(scratchFolder(), 'file');
    writeFileSync(path, '');
    await expect(lockFolder(path)).rejects.toThrow(InputError);
  });
});
