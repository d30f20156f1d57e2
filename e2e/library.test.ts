import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect, it } from 'vitest';
import { cleanUp, scratchFolder } from './support/cli.js';
import { expectLibraryToServe } from './support/library.js';

const ROOT = fileURLToPath(new URL('..', import.meta.url));
const MANUAL = readFileSync(join(ROOT, 'docs', 'library.md'), 'utf8');

afterAll(cleanUp);

it('keeps every name and type that has been released', async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(ROOT, join(folder, 'node_modules', 'prothgrid'), 'junction');
  await expectLibraryToServe(folder);
});

it("prints what the manual's examples say", () => {
  const examples = MANUAL.match(/(?<=```js\n)[^`]*/g) ?? [];
  expect(examples).not.toEqual([]);
  for (const input of examples) {
    const env = { ...process.env, FORCE_COLOR: '0' };
    const printed = execFileSync(process.execPath, ['--input-type=module'], { cwd: ROOT, input, env });
    expect(printed.toString().trim().split('\n')).toEqual(input.match(/(?<=; \/\/ ).*/g));
  }
});
