// What the WebAssembly kernel is made from.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const KERNEL = fileURLToPath(new URL('..', import.meta.url));

/** Each build, with its own flags. */
export const BUILDS = { plain: [], fused: ['-mrelaxed-simd'] };

/** Tests, the addons' side, threads, other instruction sets, and what two lanes cannot run. */
const LEFT_OUT =
  /\.test\.|binding\.cpp|arguments\.hpp|^(testing|baseline|short)\/|^single\/team|^simd\/(avx|portable|dispatch\.cpp)/;

/** Sources and headers, relative to the kernel's folder. */
export function inputs() {
  return readdirSync(join(KERNEL, 'native'), { recursive: true, encoding: 'utf8' })
    .map((name) => name.replaceAll('\\', '/'))
    .filter((name) => /\.[ch]pp$/.test(name) && !LEFT_OUT.test(name))
    .toSorted()
    .map((name) => `native/${name}`);
}

function digestOf(names) {
  const hash = createHash('sha256');
  for (const name of names) hash.update(`${name}\0`).update(readFileSync(join(KERNEL, name)));
  return hash.digest('hex');
}

/** What built.json holds while the built files match the sources. */
export function record() {
  const builds = Object.keys(BUILDS).map((build) => [build, digestOf([`wasm/${build}.wasm`])]);
  return { version: 1, sources: digestOf([...inputs(), 'wasm/build.js']), ...Object.fromEntries(builds) };
}
