// Compiles the native kernel. A failure is told but tolerated, since everything also runs on WebAssembly.
import { spawnSync } from 'node:child_process';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, runStep, tell } from './steps.js';

/** A link to the workspace in a checkout, and a bundled copy in an installed package. */
const KERNEL = join(ROOT, 'node_modules', '@prothgrid', 'kernel');

const NAMES = ['arithmetic', 'sieve', 'hunts'];
const ADDONS = NAMES.map((name) =>
  join(KERNEL, 'prebuilds', `${process.platform}-${process.arch}`, `${name}.node`),
);

const modified = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Tried in another process, because an addon that was built for another system may crash its host. */
export function kernelLoads() {
  const loader = pathToFileURL(join(KERNEL, 'dist', 'addon', 'index.js')).href;
  const load = `import(process.argv[1]).then(({ addonFault }) =>
    process.exit(${JSON.stringify(NAMES)}.some(addonFault) ? 1 : 0))`;
  return spawnSync(process.execPath, ['--eval', load, loader], { stdio: 'ignore' }).status === 0;
}

/** An addon that is older than its sources may no longer match the TypeScript that calls it. */
function removeStaleAddons() {
  const sources = readdirSync(join(KERNEL, 'native'), { recursive: true });
  const newest = Math.max(...sources.map((name) => modified(join(KERNEL, 'native', name))));
  for (const addon of ADDONS) if (modified(addon) < newest) rmSync(addon, { force: true });
}

export async function buildKernel() {
  const { ok, output } = await runStep('Compiling the kernel. The first time takes a minute or two.', [
    join(KERNEL, 'scripts', 'build.js'),
  ]);
  if (ok) return;
  removeStaleAddons();
  tell(`The kernel was not compiled. ${output}`);
}

/** An installed package is compiled once, so its object files are of no further use. */
export function removeObjects() {
  rmSync(join(KERNEL, 'build'), { recursive: true, force: true });
}
