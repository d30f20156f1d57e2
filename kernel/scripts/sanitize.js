// Builds the addons with AddressSanitizer and UBSan, and runs the kernel's TypeScript tests on them. This
// covers the bindings, which the stand-alone self-test leaves out. It needs GCC on Linux.
// Usage: node scripts/sanitize.js [parts of the paths of test files]
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { KERNEL } from './compile.js';

const folder = join(KERNEL, 'build', 'sanitized');
const vitest = join(dirname(createRequire(import.meta.url).resolve('vitest/package.json')), 'vitest.mjs');
const tests = process.argv.length > 2 ? process.argv.slice(2) : ['kernel/src'];

function run(args, env) {
  const { status } = spawnSync(process.execPath, args, { cwd: dirname(KERNEL), env, stdio: 'inherit' });
  if (status !== 0) process.exit(1);
}

const libraryOf = (name) =>
  spawnSync('g++', [`-print-file-name=${name}`], { encoding: 'utf8' }).stdout.trim();

run([join(KERNEL, 'scripts', 'build.js'), '--sanitize', '--cxx', 'g++', '--out', folder], process.env);
run([vitest, 'run', ...tests], {
  ...process.env,
  PROTHGRID_ADDONS: folder,
  // Node is not built with the sanitizer, so its runtime must be loaded first. Node frees little at exit.
  LD_PRELOAD: ['libasan.so', 'libstdc++.so'].map(libraryOf).join(':'),
  ASAN_OPTIONS: 'detect_leaks=0',
});
