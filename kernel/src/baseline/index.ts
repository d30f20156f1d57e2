import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Modulus } from '@prothgrid/shared/ring';

/** Microseconds for one squaring with GMP, measured for about `seconds`; nothing where GMP cannot be had. */
export type GmpTimer = (form: Modulus, seconds: number) => number | undefined;

/** Compiles one of the programs in native/baseline. False if there is no libgmp or no compiler. */
export function compileBaseline(name: 'gmp' | 'divisors', program: string): boolean {
  const source = fileURLToPath(new URL(`../../native/baseline/${name}.c`, import.meta.url));
  const compilers = [process.env['CC'], 'cc', 'gcc', 'clang'].filter((name): name is string => Boolean(name));
  return compilers.some(
    (compiler) => spawnSync(compiler, ['-O2', source, '-lgmp', '-o', program]).status === 0,
  );
}

function timeWith(program: string, { k, n, c }: Modulus, seconds: number): number | undefined {
  const { status, stdout } = spawnSync(program, [k, n, c, seconds].map(String), { encoding: 'utf8' });
  return status === 0 ? Number(stdout) : undefined;
}

/** Runs `work` with a timer for GMP. The baseline is compiled on first use, if libgmp and a compiler are there. */
export async function withGmp<T>(work: (timer: GmpTimer) => T | Promise<T>): Promise<T> {
  let built: { folder: string; program: string | undefined } | undefined;
  const build = (): NonNullable<typeof built> => {
    const folder = mkdtempSync(join(tmpdir(), 'prothgrid-gmp-'));
    const program = join(folder, process.platform === 'win32' ? 'gmp.exe' : 'gmp');
    return { folder, program: compileBaseline('gmp', program) ? program : undefined };
  };
  try {
    return await work((form, seconds) => {
      built ??= build();
      return built.program === undefined ? undefined : timeWith(built.program, form, seconds);
    });
  } finally {
    if (built !== undefined) rmSync(built.folder, { recursive: true, force: true });
  }
}
