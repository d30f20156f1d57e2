import { execFile } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'vitest';

const TSC = fileURLToPath(new URL('../../node_modules/typescript/bin/tsc', import.meta.url));

/** Compiles and runs the frozen user of the library in a folder that has `prothgrid` among its node_modules. */
export async function expectLibraryToServe(folder: string): Promise<void> {
  const compilerOptions = { strict: true, module: 'NodeNext', target: 'ES2023', types: [] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['user.mts'] }));
  copyFileSync(new URL('../fixtures/library-0.1.ts', import.meta.url), join(folder, 'user.mts'));
  const node = (script: string): Promise<{ stdout: string }> =>
    promisify(execFile)(process.execPath, [script], { cwd: folder });

  expect(await node(TSC).catch((failure: unknown) => failure)).toEqual({ stdout: '', stderr: '' });
  expect(JSON.parse((await node('user.mjs')).stdout)).toEqual({
    verdict: 'prime',
    valid: true,
    divides: { a: 2, b: 1, m: 5 },
    refused: true,
  });
}
