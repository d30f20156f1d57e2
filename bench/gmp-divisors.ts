// Runs kernel/native/baseline/divisors.c, the loop on GMP that hunts for divisors are measured against.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { compileBaseline } from '@prothgrid/kernel/baseline';

/** Near 1527888802614951·2^120 + 1, which divides F_118. */
export const FIRST_K = 1_527_888_800_000_001n;

/** The odd k whose survivors take about a second of GMP's time. */
export const cellsFor = (n: number): number => Math.ceil(7e13 / (n * (n + 100) ** 2));

export function squareWithGmp(n: number, ks: BigUint64Array): { seconds: number; checksum: bigint } {
  const folder = mkdtempSync(join(tmpdir(), 'prothgrid-bench-'));
  try {
    const program = join(folder, 'divisors');
    if (!compileBaseline('divisors', program)) throw new Error('This needs a C compiler and libgmp.');
    const [seconds, sum = ''] = execFileSync(program, [String(n)], { input: ks, encoding: 'utf8' }).split(
      ' ',
    );
    return { seconds: Number(seconds), checksum: BigInt(sum) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}
