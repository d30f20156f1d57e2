// What is particular to the WebAssembly kernel. Its results are tested beside those of the other kernels.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { modPow } from '@prothgrid/shared/math';
import { bigintRing, modulusOf } from '@prothgrid/shared/ring';
import { describe, expect, it } from 'vitest';
import { record } from '../../wasm/inputs.js';
import { kernelNamed } from '../arithmetic/kernels.js';
import { recipeFor } from '../arithmetic/native.js';
import { randomResidue } from '../arithmetic/testing/kernels.js';
import { TransformRing } from '../arithmetic/transform-ring.js';
import { host } from '../host/index.js';
import { addressOf } from './engine.js';
import { Instance } from './instance.js';
import { callInPassing } from './passing.js';
import { sieveInWasm } from './sieve.js';

const FORM = { k: 1201n, n: 20_000, c: 1 } as const;

/** The kernels that a new process offers and takes, when it has no addon. */
function withoutAddon(flags: string[]): string {
  const entry = new URL('../../dist/arithmetic/index.js', import.meta.url).href;
  const code = `import(${JSON.stringify(entry)}).then(({ availableKernels, loadArithmetic }) => {
    const ring = loadArithmetic().ring(3n * 2n ** 3189n + 1n);
    console.log(availableKernels().join(), loadArithmetic().name, ring.store(ring.power(ring.load(2n), ring.modulus - 1n)));
  })`;
  const env = { ...process.env, PROTHGRID_KERNEL: '', PROTHGRID_ADDONS: import.meta.dirname };
  return spawnSync(process.execPath, [...flags, '--eval', code], { env, encoding: 'utf8' }).stdout.trim();
}

describe('the committed files', () => {
  it('were built from these sources; if not, run "npm run build:wasm -w kernel"', () => {
    expect(JSON.parse(readFileSync(new URL('../../wasm/built.json', import.meta.url), 'utf8'))).toEqual(
      record(),
    );
  });

  it.each(['plain', 'fused'] as const)('leave a tab most of its megabyte, as they are sent: %s', (build) => {
    expect(gzipSync(readFileSync(addressOf(build))).length).toBeLessThan(300_000);
  });
});

it('is the fallback, and BigInt only where WebAssembly is turned off', () => {
  expect(withoutAddon([])).toBe('wasm,bigint wasm 1n');
  expect(withoutAddon(['--jitless'])).toBe('bigint bigint 1n');
});

it.each([false, true])('squares and multiplies without relaxed SIMD, single: %s', (single) => {
  for (const form of [FORM, { ...FORM, k: 2n ** 61n - 1n }]) {
    const ring = new TransformRing(recipeFor(kernelNamed('wasm-plain'), single, [form]));
    const value = randomResidue(form, 'plain');
    const x = ring.load([value]);
    const [result] = ring.store(ring.multiply(ring.rounding.squareSampled(x, 4), x));
    expect([result === modPow(value, 17n, modulusOf(form)), ring.rounding.overruns()]).toEqual([true, 0]);
  }
});

describe.each([false, true])('a call that fails, single: %s', (single) => {
  const kernel = kernelNamed('wasm');
  const ring = new TransformRing(recipeFor(kernel, single, [FORM]));
  const value = randomResidue(FORM, 'failures');

  it('throws for a wrong argument, and the elements and transforms of before still serve', () => {
    const x = ring.load([value]);
    const wrongCalls = [
      () => ring.square(x, -1),
      () => ring.square(x, 0.5),
      () => ring.square(x, NaN),
      () => ring.square(x, []),
      () => ring.square(x, [1, 1]),
      () => ring.power(x, [-1n]),
      () => kernel.native.store(0, new ArrayBuffer(64)),
    ];
    const square = bigintRing(modulusOf(FORM)).square(value, 1);
    for (const call of wrongCalls) {
      expect(call).toThrow(TypeError);
      expect(ring.store(ring.square(x, 1))[0] === square).toBe(true);
    }
  });
});

it('says so when its memory runs out', () => {
  const instance = new Instance(host.module('wasm'));
  expect(() => instance.call('room', [2 ** 31 - 4096])).toThrow(/out of memory.*native kernel/);
  expect(instance.isBroken).toBe(true);
});

it('sieves again after a request that it refused', () => {
  const request = {
    kBounds: BigUint64Array.of(3n, 3n),
    nFrom: 1,
    nTo: 4,
    from: 3n,
    to: 7n,
    method: -1,
    b: 2,
    c: 1,
  };
  const sieve = (survivors: Uint8Array) => sieveInWasm(host.module('wasm'), { ...request, survivors });
  expect(() => sieve(Uint8Array.of(15, 0))).toThrow('one bit for each cell');
  // 7, 13, 25 and 49.
  expect(sieve(Uint8Array.of(15))).toEqual({
    cells: Uint32Array.of(2, 3),
    primes: BigUint64Array.of(5n, 7n),
  });
});

it.each([-1, 3, 256])('refuses to sieve a hunt of the unknown kind %i, as the addon does', (kind) => {
  const slice = () => callInPassing(host.module('wasm'), 'slice', [kind, 1, 3n, 10n, 100n]);
  expect(slice).toThrow('Expected a hunt');
});
