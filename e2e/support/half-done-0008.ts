/** The fixture half-done-0008.backup: a grid at the migration 0008_hunts, with two searches and two hunts half done. */
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { prothgrid, scratchFolder } from './cli.js';
import { startGrid, type TestGrid } from './grid.js';

const BACKUP = fileURLToPath(new URL('../fixtures/half-done-0008.backup', import.meta.url));

export const IDS = { proth: 1, base5: 2, divisors: 3, twins: 4 } as const;

/** Every prime 2·5^n − 1 and 4·5^n − 1 with n ≤ 2,000, as `k n`. All were found before the backup. */
export const BASE_5_PRIMES = [
  ...[4, 6, 16, 24, 30, 54, 96, 178, 274, 1332].map((n) => `2 ${n}`),
  ...[1, 3, 9, 13, 15, 25, 39, 69, 165, 171, 209, 339].map((n) => `4 ${n}`),
].toSorted();

export async function restoreGrid(args: readonly string[] = []): Promise<TestGrid> {
  const data = join(scratchFolder(), 'grid');
  const { status, stdout, stderr } = await prothgrid(['restore', BACKUP, '--data', data, '--json']);
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    schema: '0008_hunts',
    tables: 34,
    bundles: 1,
    missingBundles: 0,
  });
  return startGrid({ data, args });
}
