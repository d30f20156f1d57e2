// Runs the self-test, and the kernel's TypeScript tests on the addons, under AddressSanitizer and UBSan.
// It needs GCC on Linux. Usage: node scripts/sanitize.js [--isa A,B] [--jobs N] [test files]
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { KERNEL } from './compile.js';

const folder = join(KERNEL, 'build', 'sanitized');
const vitest = join(dirname(createRequire(import.meta.url).resolve('vitest/package.json')), 'vitest.mjs');
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { isa: { type: 'string' }, jobs: { type: 'string' } },
});
const tests = positionals.length > 0 ? positionals : ['kernel/src'];
const build = [
  join(KERNEL, 'scripts', 'build.js'),
  ...Object.entries({ ...values, cxx: 'g++', out: folder }).map(([name, value]) => `--${name}=${value}`),
  '--sanitize',
];

function run(args, env) {
  const { status } = spawnSync(process.execPath, args, { cwd: dirname(KERNEL), env, stdio: 'inherit' });
  if (status !== 0) process.exit(1);
}

const libraryOf = (name) =>
  spawnSync('g++', [`-print-file-name=${name}`], { encoding: 'utf8' }).stdout.trim();

run([...build, '--selftest'], process.env);
run(build, process.env);
run([vitest, 'run', '--maxWorkers=1', ...tests], {
  ...process.env,
  PROTHGRID_ADDONS: folder,
  // Node is not built with the sanitizer, so its runtime must be loaded first. Node frees little at exit.
  LD_PRELOAD: ['libasan.so', 'libstdc++.so'].map(libraryOf).join(':'),
  ASAN_OPTIONS: 'detect_leaks=0',
});
