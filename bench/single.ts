// The single-number transform: how its plans compare, what threads gain, what a test's memory is, how near
// round-off comes to 0.4, and what c = −1 and a modulus of no special form cost.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { loadArithmetic } from '@prothgrid/kernel/arithmetic';
import { present } from '@prothgrid/shared/errors';
import { product } from '@prothgrid/shared/math';
import { parseQuantity } from '@prothgrid/shared/notation';
import { type Modulus, sizeOfModulus } from '@prothgrid/shared/ring';
import { montgomeryRecipe } from '../kernel/src/arithmetic/montgomery.js';
import { type Recipe, recipeFor } from '../kernel/src/arithmetic/native.js';
import { openRunner } from '../kernel/src/arithmetic/plans.js';
import { addonKernels, randomResidue, squareRaw } from '../kernel/src/arithmetic/testing/kernels.js';
import { atLimit, lengthOf } from '../kernel/src/arithmetic/testing/single.js';
import { noise, timeSquaring } from '../kernel/src/arithmetic/timing.js';
import { TransformRing } from '../kernel/src/arithmetic/transform-ring.js';

const USAGE = `Usage: tsx bench/single.ts MEASURE [--k 1201] [--b 2] [--minus] [--n 3M] [--seconds 2] [--threads 2]
  plans      the time of one squaring on each plan that the model favours, for each kernel (n = 3M)
  threads    the time of one squaring on one thread and on several, for each kernel (n = 3M)
  memory     the peak resident memory of a process that runs one test for some seconds (n = 10M)
  round-off  the worst round-off at the largest n of the length that serves n, for each kernel (n = 1M)
  signs      the time of a squaring modulo k*b^n-1, over that modulo k*b^n+1 (n = 20k to 3M)
  general    the time of a squaring modulo a factorial plus one, over that modulo k*2^n+1 of its size (n = 100k)
--b and --minus choose the form for plans, threads and round-off.`;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    k: { type: 'string', default: '3,1201,1000003' },
    b: { type: 'string', default: '2' },
    minus: { type: 'boolean', default: false },
    n: { type: 'string' },
    seconds: { type: 'string', default: '2' },
    threads: { type: 'string', default: '2' },
  },
});
const ks = options.k.split(',').map((k) => parseQuantity(k));
const seconds = Number(options.seconds);
const kernels = addonKernels().filter(({ name }) => name !== 'portable8');
const nOr = (usual: string): number => Number(parseQuantity(options.n ?? usual));
const formOf = (k: bigint, usualN: string): Modulus => ({
  k,
  b: Number(options.b),
  n: nOr(usualN),
  c: options.minus ? -1 : 1,
});

/** It runs in plain Node, as the command does: the loader of this file would count too. */
const ONE_TEST = `
const { mkdtempSync, rmSync } = require('node:fs');
const [k, from, seconds] = process.argv.slice(1);
import('@prothgrid/engine/pool').then(async ({ Engine }) => {
  const engine = new Engine({ threads: 1 });
  const candidate = { k: BigInt(k), n: Number(from) };
  while (await engine.smallFactor(candidate)) candidate.n++;
  const folder = mkdtempSync(require('node:path').join(require('node:os').tmpdir(), 'prothgrid-bench-'));
  const signal = AbortSignal.timeout(seconds * 1000);
  const checkpoint = { folder, name: 'bench', seconds: seconds / 3 };
  try {
    await engine.test({ candidates: [candidate], proofs: true, checkpoint, signal });
  } catch (error) {
    if (error !== signal.reason) throw error;
  } finally {
    await engine.close();
    rmSync(folder, { recursive: true });
  }
  console.log(process.resourceUsage().maxRSS);
});`;

function timePlans(k: bigint): void {
  const form = formOf(k, '3M');
  for (const kernel of kernels) {
    const plans = kernel.native.rivals(kernel.name, true, [form], 0, 1);
    const entries = plans.map((plan) => ({
      plan,
      runner: openRunner(recipeFor(kernel, true, [form]), plan),
      best: Infinity,
    }));
    const deadline = performance.now() + seconds * 1000;
    do for (const entry of entries) entry.best = Math.min(entry.best, entry.runner.run());
    while (performance.now() < deadline);
    for (const { plan, runner, best } of entries) {
      console.log(`${kernel.name}, k = ${k}, ${plan}: ${(best * 1000).toFixed(1)} µs`);
      runner.close();
    }
  }
}

function timeThreads(k: bigint): void {
  const form = formOf(k, '3M');
  for (const { name } of kernels) {
    const rings = [1, Number(options.threads)].map((threads) =>
      loadArithmetic(name).lanes([form], { threads }),
    );
    // The two take turns, so that both meet whatever else the machine is doing.
    const turns = Array.from({ length: 3 }, () => rings.map((ring) => timeSquaring(ring, seconds / 6)));
    const best = (side: number): number => Math.min(...turns.map((turn) => turn[side] ?? Infinity));
    console.log(
      `${name}, k = ${k}: ${best(0).toFixed(1)} µs on 1 thread, ${best(1).toFixed(1)} µs on ${options.threads}, ` +
        `ratio ${(best(0) / best(1)).toFixed(2)}`,
    );
  }
}

function measureMemory(k: bigint): void {
  const kibibytes = execFileSync(process.execPath, ['-e', ONE_TEST, `${k}`, `${nOr('10M')}`, `${seconds}`], {
    cwd: fileURLToPath(new URL('..', import.meta.url)),
    encoding: 'utf8',
  });
  console.log(`k = ${k}: ${((Number(kibibytes) * 1024) / 1e6).toFixed(0)} MB`);
}

function measureRoundOff(k: bigint): void {
  for (const kernel of kernels) {
    const form = atLimit(kernel, formOf(k, '1M'));
    const length = lengthOf(kernel, form);
    // A word takes about 10 ns for all lanes.
    const times = Math.ceil((seconds * 1e8 * kernel.lanes) / length);
    const { roundOff } = squareRaw(
      recipeFor(kernel, true, [form]),
      [randomResidue(form, 'round-off')],
      times,
    );
    console.log(
      `${kernel.name}, k = ${k}, n = ${form.n}, length ${length}: ${roundOff.toFixed(3)} in ${times} squarings`,
    );
  }
}

/** Prints the best times of two transforms, which take short turns so that both meet the same disturbances. */
function compare(name: string, bits: number, usual: Recipe, other: Recipe): void {
  const times = Math.max(100, Math.round(2e7 / bits));
  const sides = [usual, other].map((recipe) => {
    const ring = new TransformRing(recipe);
    return { ring, x: ring.load([noise(bits, 'timing')]), best: Infinity };
  });
  const deadline = performance.now() + seconds * 1000;
  do {
    for (const side of sides) {
      const start = performance.now();
      side.x = side.ring.rounding.squareSampled(side.x, times, side.x);
      side.best = Math.min(side.best, ((performance.now() - start) * 1000) / times);
    }
  } while (performance.now() < deadline);
  const [first = NaN, second = NaN] = sides.map(({ best }) => best);
  console.log(
    `${usual.kernel.name}, ${name}: ${second.toFixed(2)} µs over ${first.toFixed(2)} µs is ${(second / first).toFixed(3)}`,
  );
}

function compareSigns(k: bigint): void {
  for (const kernel of kernels) {
    for (const usual of options.n === undefined ? ['20k', '50k', '100k', '300k', '1M', '3M'] : [options.n]) {
      const form = formOf(k, usual);
      const recipeOf = (c: 1 | -1): Recipe => recipeFor(kernel, true, [{ ...form, c }]);
      compare(`k = ${k}, n = ${form.n}`, sizeOfModulus(form), recipeOf(1), recipeOf(-1));
    }
  }
}

function compareGeneral(k: bigint): void {
  const n = nOr('100k');
  const factors: bigint[] = [];
  for (let bits = 0; bits < n; bits += Math.log2(factors.length)) factors.push(BigInt(factors.length + 1));
  for (const kernel of kernels) {
    const general = present(
      montgomeryRecipe(kernel, product(factors) + 1n),
      "a size that Montgomery's reduction serves",
    );
    compare(`${factors.length}!+1 over k = ${k}`, n, recipeFor(kernel, true, [{ k, n, c: 1 }]), general);
  }
}

const measure = new Map([
  ['plans', timePlans],
  ['threads', timeThreads],
  ['memory', measureMemory],
  ['round-off', measureRoundOff],
  ['signs', compareSigns],
  ['general', compareGeneral],
]).get(positionals[0] ?? '');

if (measure === undefined) {
  console.error(USAGE);
  process.exitCode = 2;
} else {
  console.log(cpus()[0]?.model);
  for (const k of ks) measure(k);
}
