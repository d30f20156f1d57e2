// Type-checks the source of every workspace, the build scripts and the benchmarks. Run it after a build.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './steps.js';

const { workspaces } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
const tsc = join(ROOT, 'node_modules', 'typescript', 'bin', 'tsc');
const leaveNoFiles = ['--noEmit', '--incremental', 'false', '--tsBuildInfoFile', 'null'];

for (const project of [...workspaces, 'scripts', 'bench']) {
  const args = [tsc, '--project', project, ...leaveNoFiles];
  if (spawnSync(process.execPath, args, { cwd: ROOT, stdio: 'inherit' }).status !== 0) process.exitCode = 1;
}
